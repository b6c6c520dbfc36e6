//! `occ-simulate`.

mod air;
mod draw;
mod schedule;
mod setting;
mod volume;

use crate::flags;
use crate::pass::Direction;
use crate::stages::Shared;
use crate::stages::residuals::{LinkArgs, ModelArgs};
use draw::Template;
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
    #[arg(long, value_name = "N", default_value = "1", conflicts_with = "volume")]
    #[serde(skip)]
    count: u64,
    /// The seed of all random numbers
    #[arg(long, default_value = "1")]
    seed: u64,
    /// The records' id; several draws are numbered after it
    #[arg(long, default_value = "simulated")]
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
    geometry: GeometryArgs,
    #[command(flatten)]
    #[serde(flatten)]
    link: LinkArgs,
    /// 2 adds S band to an X-band downlink
    #[arg(long, value_name = "N", default_value = "2", value_parser = clap::value_parser!(u8).range(1..=2))]
    bands: u8,
    /// The first downlink's band
    #[arg(long, value_enum, default_value = "x")]
    downlink_band: Band,
    /// The uplink's band
    #[arg(long, value_enum, default_value = "x")]
    uplink_band: Band,
    /// The rate at which the transmitted frequency changes
    #[arg(long, value_name = "HZ/S", default_value = "0", value_parser = flags::finite)]
    ramp_hz_s: f64,
    #[command(flatten)]
    #[serde(flatten)]
    noise: draw::NoiseArgs,
    #[command(flatten)]
    #[serde(flatten)]
    model: ModelArgs,
    #[command(flatten, next_help_heading = "Options")]
    #[serde(skip)]
    shared: Shared,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Band {
    X,
    S,
}

#[derive(clap::Args, Clone, Serialize)]
#[command(about = None, long_about = None, next_help_heading = "Geometry")]
struct GeometryArgs {
    /// Take the geometry from these kernels [default: an invented orbit through the place and date]
    #[arg(short, long, value_name = "META.tm")]
    #[serde(skip)]
    kernels: Vec<PathBuf>,
    /// UTC at the planet; the nearest occultation is taken
    #[arg(long, value_name = "UTC", default_value = "2011-06-14T02:51:41.6")]
    date: String,
    /// East longitude of the invented orbit's occultation
    #[arg(long, value_name = "DEG", default_value = "348.936", value_parser = flags::finite, conflicts_with = "kernels")]
    lon: f64,
    /// Its latitude
    #[arg(long, value_name = "DEG", default_value = "-12.682", value_parser = latitude, conflicts_with = "kernels")]
    lat: f64,
    /// Into the occultation or out of it [default: ingress; with kernels, whichever is nearer]
    #[arg(long, value_enum)]
    direction: Option<Direction>,
    /// The spacecraft's distance from the limb [default: the mission's]
    #[arg(long, value_name = "KM", value_parser = flags::positive, conflicts_with = "kernels")]
    limb_distance_km: Option<f64>,
    /// The speed at which the ray sinks or rises [default: the mission's]
    #[arg(long, value_name = "KM/S", value_parser = flags::positive, conflicts_with = "kernels")]
    vertical_speed_km_s: Option<f64>,
    /// On a crosslink, the receiver's distance from the limb
    #[arg(long, value_name = "KM", default_value = "6000", value_parser = flags::positive)]
    receiver_distance_km: f64,
    /// The highest straight-ray altitude
    #[arg(long, value_name = "H", default_value = "1400", value_parser = flags::positive)]
    top_km: f64,
    /// Samples in a second [default: 1, or more for a fast ray]
    #[arg(long, value_name = "HZ", value_parser = flags::positive)]
    rate: Option<f64>,
    /// The number of samples. Without --rate or --start they span the usual heights
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..=occ_stream::limits::SAMPLES as i64))]
    samples: Option<u32>,
    /// The first sample's time of reception, for a pass at given times
    #[arg(long, value_name = "UTC", requires = "samples")]
    start: Option<String>,
}

fn latitude(text: &str) -> Result<f64, String> {
    flags::finite(text).and_then(|degrees| {
        if degrees.abs() <= 90.0 { Ok(degrees) } else { Err("expected -90 to 90".to_owned()) }
    })
}

pub fn main() -> ExitCode {
    let args: Args = occ_stream::parse_args();
    let catalog = args.shared.catalog.load_or_exit(TOOL);
    match (Template::new(&args, &catalog), &args.volume) {
        (Err(error), _) => occ_stream::finish(TOOL, Err(error)),
        (Ok(template), Some(folder)) => {
            occ_stream::finish(TOOL, volume::write(&template, folder).map(|()| true))
        }
        (Ok(template), None) => {
            occ_stream::generate(TOOL, &args.shared.common, 0..args.count, |draw| {
                vec![template.draw(draw).map(|(record, _)| record)]
            })
        }
    }
}
