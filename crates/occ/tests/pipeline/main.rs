//! The tools, run as users run them: from a shell, in pipes.

mod bad_input;
mod calibration;
mod case_passes;
mod cases;
mod counts;
mod cuts;
mod edits;
mod errors;
mod kernels;
mod noise;
mod odf;
mod odf_writer;
mod prediction;
mod ramps_and_cards;
mod real_data;
mod real_doppler;
mod real_planet;
mod reference;
mod round_trips;
mod simulated_air;
mod simulated_faults;
mod simulated_noise;
mod simulated_planet;
mod stream_rules;
mod support;
mod volumes;
