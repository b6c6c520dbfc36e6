//! A program written against release 0.1.0, which every later release must compile.
//!
//! The other files here were generated from that release's rustdoc JSON, a line
//! for each public item. They call each function with its argument and result
//! types, take each struct apart, match each enum whole, and demand each type's
//! traits. Never edit them: if one fails to compile, a promise is broken.

// The items are there to be compiled, and many are deprecated.
#![allow(dead_code, deprecated, unused_imports, unreachable_code, clippy::all)]

mod traits {
    pub use serde::Serialize;
    pub use serde::de::DeserializeOwned;
    pub use std::fmt::{Debug, Display};
}

macro_rules! implements {
    ($type:ty: $($traits:tt)+) => {
        const _: () = {
            fn demand<T: $($traits)+>() {}
            let _ = demand::<$type>;
        };
    };
}

#[rustfmt::skip] mod figures;
#[rustfmt::skip] mod formats;
#[rustfmt::skip] mod geometry;
#[rustfmt::skip] mod physics;
#[rustfmt::skip] mod stream;
#[rustfmt::skip] mod time;
#[rustfmt::skip] mod tools;

use clap::Parser;
use occ::catalog::CatalogArgs;
use occ::pass::{Link, Location, Ramp, S_OVER_X, turnaround};
use occ::stages::{Filter, abel, thermo};
use occ_stream::Stage;
use std::path::PathBuf;

fn testdata(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../testdata").join(name)
}

#[test]
fn importing_with_a_catalogue_of_ones_own_works_as_it_did() -> anyhow::Result<()> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("own.toml");
    std::fs::write(&file, "[body.mars]\nradius_km = 3390.0\n")?;
    let catalog = CatalogArgs { catalog: Some(file) }.load()?;
    let options = catalog.import_options();
    let profile = &occ::import::read(&testdata("formats/mgs.tps"), &options)?[0];
    assert_eq!(catalog.body_of(profile)?.radius_km, 3390.0);
    let (radius, altitude) = (profile.require("radius_km")?[0], profile.require("altitude_km")?[0]);
    assert!((radius - altitude - 3390.0).abs() < 1e-6);

    let grid = testdata("formats/marswrf.nc");
    let (lon_deg, lat_deg, local_time_h, ls_deg) =
        (Some(290.0), Some(-1.0), Some(7.2), Some(309.0));
    let place = Location { lon_deg, lat_deg, local_time_h, ls_deg, sza_deg: None, utc: None };
    assert!(occ::import::is_gridded(&grid));
    assert!(occ::import::read_at(&grid, &options, &place)?[0].has("temperature_k"));
    Ok(())
}

#[test]
fn a_stage_runs_from_rust_as_it_did() -> anyhow::Result<()> {
    let catalog = CatalogArgs::default().load()?;
    let mut record = occ_stream::read_file(&testdata("frozen/occ-1.ndjson"))?.remove(0);
    record.rewind(Stage::Abel)?;
    assert!(record.has("bending_rad") && !record.has("refractivity"));
    abel::Args::parse_from(["occ-abel"]).apply(&mut record, &catalog)?;
    thermo::Args::parse_from(["occ-thermo"]).apply(&mut record, &catalog)?;
    assert!(record.has("temperature_k"));
    assert!(record.get::<thermo::AtmosphereInfo>("atmosphere")?.is_some());
    Ok(())
}

#[test]
fn a_link_reads_as_it_did() -> anyhow::Result<()> {
    let record = occ_stream::read_file(&testdata("frozen/occ-1.bin"))?.remove(0);
    let link = Link::of(&record)?;
    assert_eq!(link.turnaround, Some(turnaround(7.2e9, 8.4e9)));
    assert_eq!(link.second_ratio, Some(S_OVER_X));
    let ramp = Ramp { start_et_s: Some(5.0), frequency_hz: 7e9, ..Ramp::default() };
    assert_eq!(ramp.resolve(&occ_time::Clock::default())?.start_et, 5.0);
    Ok(())
}
