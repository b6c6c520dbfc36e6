//! `occ-simulate`.

mod air;
mod geometry;
mod noise;

use crate::filter::Shared;
use crate::flags::{self, LinkArgs, PredictionArgs};
use occ_record::fill;
use occ_simulator::{Band, Settings, Template};
use occ_stream::Step;
use serde::Serialize;
use std::path::PathBuf;
use std::process::ExitCode;

const TOOL: &str = "occ-simulate";

/// Start a stream with simulated passes, like those of occ-residuals, with the truth alongside.
///
/// With no flags: one ordinary noisy Mars Express ingress in two bands. No files are needed.
#[derive(clap::Parser, Clone, Serialize)]
#[command(name = "occ-simulate", version, allow_negative_numbers = true)]
#[command(
    after_help = "Example:\n  occ-simulate --warming-k 40 --count 100 | occ-baseline | occ-bend | occ-abel | occ-thermo | occ-uncert"
)]
pub struct Args {
    /// Passes to draw, each with its own noise
    #[arg(long, value_name = "N", default_value_t = Settings::default().count, conflicts_with = "volume")]
    #[serde(skip)]
    count: u64,
    /// The seed of all random numbers
    #[arg(long, default_value_t = Settings::default().seed)]
    seed: u64,
    /// The records' id; several draws are numbered after it
    #[arg(long, default_value_t = Settings::default().id)]
    id: String,
    /// Write a level-2 volume, with its kernels and truth, into this new folder instead of records
    #[arg(long, value_name = "FOLDER")]
    #[serde(skip)]
    volume: Option<PathBuf>,
    #[command(flatten)]
    #[serde(flatten)]
    air: air::AirArgs,
    #[command(flatten)]
    #[serde(flatten)]
    geometry: geometry::GeometryArgs,
    #[command(flatten)]
    #[serde(flatten)]
    link: LinkArgs,
    /// 2 adds S band to an X-band downlink
    #[arg(long, value_name = "N", default_value_t = Settings::default().bands, value_parser = clap::value_parser!(u8).range(1..=2))]
    bands: u8,
    /// The first downlink's band
    #[arg(long, value_enum, default_value_t = Settings::default().downlink_band)]
    downlink_band: Band,
    /// The uplink's band
    #[arg(long, value_enum, default_value_t = Settings::default().uplink_band)]
    uplink_band: Band,
    /// The rate at which the transmitted frequency changes
    #[arg(long, value_name = "HZ/S", default_value_t = Settings::default().ramp_hz_s, value_parser = flags::finite)]
    ramp_hz_s: f64,
    #[command(flatten)]
    #[serde(flatten)]
    noise: noise::NoiseArgs,
    #[command(flatten)]
    #[serde(flatten)]
    prediction: PredictionArgs,
    #[command(flatten, next_help_heading = "Options")]
    #[serde(skip)]
    shared: Shared,
}

impl Args {
    fn settings(&self) -> Settings {
        fill!(Settings {
            count: self.count,
            seed: self.seed,
            id: self.id.clone(),
            air: self.air.settings(),
            geometry: self.geometry.settings(),
            link: self.link.settings(),
            bands: self.bands,
            downlink_band: self.downlink_band,
            uplink_band: self.uplink_band,
            ramp_hz_s: self.ramp_hz_s,
            noise: self.noise.settings(),
            prediction: self.prediction.settings(),
        })
    }
}

pub fn main() -> ExitCode {
    let args: Args = occ_stream::parse_args();
    let (settings, catalog) = (args.settings(), args.shared.catalog.load_or_exit(TOOL));
    let template = match Template::new(&settings, &catalog, Step::new(TOOL, &args)) {
        Ok(template) => template,
        Err(error) => return occ_stream::finish(TOOL, Err(error)),
    };
    match &args.volume {
        Some(folder) => {
            occ_stream::finish(TOOL, occ_simulator::write_volume(&template, folder).map(|()| true))
        }
        None => occ_stream::generate(TOOL, &args.shared.common, 0..args.count, |number| {
            vec![template.draw(number)]
        }),
    }
}

#[test]
fn the_flags_default_to_the_default_settings() {
    assert_eq!(<Args as clap::Parser>::parse_from([TOOL]).settings(), Settings::default());
}
