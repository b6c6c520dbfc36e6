//! The public items of `occ` 0.1.0.

use crate::traits::*;

mod catalog {
    use super::*;
    use occ::catalog::{Body, Catalog, CatalogArgs, Mission, MissionOrbit, Station};
    const _: () = { fn open(value: Body) { let Body { naif_id, radius_km, gm_m3_s2, j2, j2_radius_km, rotation_rad_s, kappa_m3, molecule_kg, top_temperatures_k, ionosphere_base_km, neutral_top_km, ionosphere_top_km, topside_scale_km, climate, bottom_pressure_pa, surface_km, chapman_layers, orbit } = value; let _: i32 = naif_id; let _: f64 = radius_km; let _: f64 = gm_m3_s2; let _: f64 = j2; let _: Option<f64> = j2_radius_km; let _: f64 = rotation_rad_s; let _: f64 = kappa_m3; let _: f64 = molecule_kg; let _: [f64; 3] = top_temperatures_k; let _: f64 = ionosphere_base_km; let _: f64 = neutral_top_km; let _: f64 = ionosphere_top_km; let _: f64 = topside_scale_km; let _: Vec<[f64; 2]> = climate; let _: Option<f64> = bottom_pressure_pa; let _: f64 = surface_km; let _: Vec<[f64; 3]> = chapman_layers; let _: Option<_> = orbit; } };
    const _: () = { fn call(a: &Body) { let _: occ_physics::gravity::Gravity = Body::gravity(a); } };
    const _: () = { fn call(a: &Body, b: &[f64]) { let _: Vec<f64> = Body::climate_k(a, b); } };
    implements!(Body: Clone + Debug + DeserializeOwned + Send + Serialize + Sync);
    const _: () = { fn call(a: &Catalog, b: &str) { let _: anyhow::Result<(&str, &Body)> = Catalog::body(a, b); } };
    const _: () = { fn call(a: &Catalog, b: &str) { let _: anyhow::Result<(&str, &Mission)> = Catalog::mission(a, b); } };
    const _: () = { fn call(a: &Catalog, b: &str) { let _: anyhow::Result<(&str, &Station)> = Catalog::station(a, b); } };
    const _: () = { fn call(a: &Catalog) { let _: occ::import::Options = Catalog::import_options(a); } };
    const _: () = { fn call(a: &Catalog) { fn is<'r>(_: impl Iterator<Item = (&'r str, &'r Station)>) {} is(Catalog::stations(a)) } };
    const _: () = { fn call(a: &Catalog, b: &mut occ_stream::Record, c: &str) { let _: anyhow::Result<()> = Catalog::assign_body(a, b, c); } };
    const _: () = { fn call(a: &Catalog, b: &occ_stream::Record) { let _: anyhow::Result<Body> = Catalog::body_of(a, b); } };
    implements!(Catalog: Clone + Debug + DeserializeOwned + Send + Sync);
    const _: () = { fn open(value: CatalogArgs) { let CatalogArgs { catalog } = value; let _: Option<std::path::PathBuf> = catalog; } };
    const _: () = { fn call(a: &CatalogArgs) { let _: anyhow::Result<Catalog> = CatalogArgs::load(a); } };
    const _: () = { fn call(a: &CatalogArgs, b: &str) { let _: Catalog = CatalogArgs::load_or_exit(a, b); } };
    implements!(CatalogArgs: Clone + Debug + Default + DeserializeOwned + Send + Serialize + Sync + clap::Args + clap::FromArgMatches);
    const _: () = { fn open(value: Mission) { let Mission { aliases, naif_id, body, link, uplink_hz, downlink_hz, orbit } = value; let _: Vec<String> = aliases; let _: i32 = naif_id; let _: String = body; let _: occ::pass::LinkKind = link; let _: Option<f64> = uplink_hz; let _: Option<f64> = downlink_hz; let _: Option<MissionOrbit> = orbit; } };
    implements!(Mission: Clone + Debug + DeserializeOwned + Send + Sync);
    const _: () = { fn open(value: MissionOrbit) { let MissionOrbit { periapsis_km, apoapsis_km, limb_distance_km, vertical_speed_km_s } = value; let _: f64 = periapsis_km; let _: f64 = apoapsis_km; let _: f64 = limb_distance_km; let _: f64 = vertical_speed_km_s; } };
    implements!(MissionOrbit: Clone + Copy + Debug + DeserializeOwned + Send + Sync);
    const _: () = { fn open(value: Station) { let Station { aliases, naif_id, site } = value; let _: Vec<String> = aliases; let _: i32 = naif_id; let _: Option<[f64; 3]> = site; } };
    implements!(Station: Clone + Debug + DeserializeOwned + Send + Sync);
}

mod compare {
    use super::*;
    use occ::compare::{Args};
    implements!(Args: Send + Serialize + Sync + clap::Args + clap::CommandFactory + clap::FromArgMatches + clap::Parser);
    const _: () = { fn call() { let _: std::process::ExitCode = occ::compare::main(); } };
}

mod export {
    use super::*;
    const _: () = { fn call() { let _: std::process::ExitCode = occ::export::main(); } };
}

mod import {
    use super::*;
    use occ::import::{Mapping, Options};
    const _: () = { fn open(value: Mapping) { let Mapping { field, column } = value; let _: String = field; let _: String = column; } };
    implements!(Mapping: Clone + Debug + Send + Serialize + Sync + std::str::FromStr);
    const _: () = { fn open(value: Options) { let Options { columns, fills, body, surface_km, catalog } = value; let _: Vec<Mapping> = columns; let _: Vec<f64> = fills; let _: Option<String> = body; let _: Option<f64> = surface_km; let _: occ::catalog::CatalogArgs = catalog; } };
    implements!(Options: Clone + Debug + Default + Send + Serialize + Sync + clap::Args + clap::FromArgMatches);
    const _: () = { fn call(a: &std::path::Path) { let _: bool = occ::import::is_gridded(a); } };
    const _: () = { fn call() { let _: std::process::ExitCode = occ::import::main(); } };
    const _: () = { fn call(a: &std::path::Path, b: &Options) { let _: anyhow::Result<Vec<occ_stream::Record>> = occ::import::read(a, b); } };
    const _: () = { fn call(a: &std::path::Path, b: &Options, c: &occ::pass::Location) { let _: anyhow::Result<Vec<occ_stream::Record>> = occ::import::read_at(a, b, c); } };
}

mod pass {
    use super::*;
    use occ::pass::{Direction, Link, LinkKind, Location, Ramp, S_OVER_X};
    const _: () = { fn open(value: Direction) { match value { Direction::Ingress => {} Direction::Egress => {} } } };
    implements!(Direction: Clone + Copy + Debug + DeserializeOwned + Eq + PartialEq + Send + Serialize + Sync + clap::ValueEnum);
    const _: () = { fn open(value: Link) { let Link { kind, station, uplink_station, receiver, frequency_hz, turnaround, second_ratio, count_s, ramps } = value; let _: Option<LinkKind> = kind; let _: Option<String> = station; let _: Option<String> = uplink_station; let _: Option<String> = receiver; let _: Option<f64> = frequency_hz; let _: Option<f64> = turnaround; let _: Option<f64> = second_ratio; let _: Option<f64> = count_s; let _: Option<Vec<Ramp>> = ramps; } };
    const _: () = { fn call(a: &occ_stream::Record) { let _: anyhow::Result<Link> = Link::of(a); } };
    implements!(Link: Clone + Debug + Default + DeserializeOwned + Send + Serialize + Sync);
    const _: () = { fn open(value: LinkKind) { match value { LinkKind::TwoWay => {} LinkKind::ThreeWay => {} LinkKind::OneWay => {} LinkKind::Crosslink => {} } } };
    const _: () = { fn call(a: LinkKind) { let _: bool = LinkKind::has_uplink(a); } };
    implements!(LinkKind: Clone + Copy + Debug + Default + DeserializeOwned + Eq + PartialEq + Send + Serialize + Sync + clap::ValueEnum);
    const _: () = { fn open(value: Location) { let Location { lon_deg, lat_deg, local_time_h, ls_deg, sza_deg, utc } = value; let _: Option<f64> = lon_deg; let _: Option<f64> = lat_deg; let _: Option<f64> = local_time_h; let _: Option<f64> = ls_deg; let _: Option<f64> = sza_deg; let _: Option<String> = utc; } };
    const _: () = { fn call(a: &occ_stream::Record) { let _: anyhow::Result<Location> = Location::of(a); } };
    implements!(Location: Clone + Debug + Default + DeserializeOwned + Send + Serialize + Sync);
    const _: () = { fn open(value: Ramp) { let Ramp { start_et_s, start_utc, end_et_s, end_utc, frequency_hz, rate_hz_s } = value; let _: Option<f64> = start_et_s; let _: Option<String> = start_utc; let _: Option<f64> = end_et_s; let _: Option<String> = end_utc; let _: f64 = frequency_hz; let _: f64 = rate_hz_s; } };
    const _: () = { fn call(a: &Ramp, b: &occ_time::Clock) { let _: anyhow::Result<occ_geometry::predict::Ramp> = Ramp::resolve(a, b); } };
    implements!(Ramp: Clone + Debug + Default + DeserializeOwned + PartialEq + Send + Serialize + Sync);
    const _: f64 = S_OVER_X;
    const _: () = { fn call(a: f64, b: f64) { let _: f64 = occ::pass::turnaround(a, b); } };
}

mod plot {
    use super::*;
    const _: () = { fn call() { let _: std::process::ExitCode = occ::plot::main(); } };
}

mod radar {
    use super::*;
    use occ::radar::{Args};
    implements!(Args: Send + Serialize + Sync + clap::Args + clap::CommandFactory + clap::FromArgMatches + clap::Parser + occ::stages::Filter);
    const _: () = { fn call() { let _: std::process::ExitCode = occ::radar::main(); } };
}

mod report {
    use super::*;
    const _: () = { fn call() { let _: std::process::ExitCode = occ::report::main(); } };
}

mod select {
    use super::*;
    use occ::select::{Args};
    implements!(Args: Send + Serialize + Sync + clap::Args + clap::CommandFactory + clap::FromArgMatches + clap::Parser);
    const _: () = { fn call() { let _: std::process::ExitCode = occ::select::main(); } };
}

mod simulate {
    use super::*;
    use occ::simulate::{Args};
    implements!(Args: Clone + Send + Serialize + Sync + clap::Args + clap::CommandFactory + clap::FromArgMatches + clap::Parser);
    const _: () = { fn call() { let _: std::process::ExitCode = occ::simulate::main(); } };
}

mod stages {
    use super::*;
    use occ::stages::{Filter, Shared};
    #[derive(clap::Parser)] struct OwnFilter {}
    impl Filter for OwnFilter {
        const TOOL: &'static str = "";
        fn shared(&self) -> &Shared { unimplemented!() }
        fn apply(&self, _: &mut occ_stream::Record, _: &occ::catalog::Catalog) -> anyhow::Result<()> { unimplemented!() }
    }
    const _: () = { fn open(value: Shared) { let Shared { catalog, common } = value; let _: occ::catalog::CatalogArgs = catalog; let _: occ_stream::Common = common; } };
    implements!(Shared: Clone + Debug + Default + Send + Sync + clap::Args + clap::FromArgMatches);
}

mod stages_abel {
    use super::*;
    use occ::stages::abel::{Args, Method};
    const _: () = { fn open(value: Args) { let Args { method, resolution_km, .. } = value; let _: Method = method; let _: Option<f64> = resolution_km; } };
    implements!(Args: Clone + DeserializeOwned + Send + Serialize + Sync + clap::Args + clap::CommandFactory + clap::FromArgMatches + clap::Parser + occ::stages::Filter);
    const _: () = { fn open(value: Method) { match value { Method::Abel => {} Method::Layers => {} Method::Direct => {} } } };
    implements!(Method: Clone + Copy + DeserializeOwned + Eq + PartialEq + Send + Serialize + Sync + clap::ValueEnum);
    const _: () = { fn call() { let _: std::process::ExitCode = occ::stages::abel::main(); } };
}

mod stages_baseline {
    use super::*;
    use occ::stages::baseline::{Args, BaselineInfo, NoiseInfo};
    const _: () = { fn open(value: Args) { let Args { degree, above_km, below_km, single_band, keep_spikes, tune, transition_km, offset_hz, slope_hz_s, .. } = value; let _: Option<u8> = degree; let _: Option<f64> = above_km; let _: f64 = below_km; let _: bool = single_band; let _: bool = keep_spikes; let _: bool = tune; let _: Option<f64> = transition_km; let _: f64 = offset_hz; let _: f64 = slope_hz_s; } };
    implements!(Args: Clone + DeserializeOwned + Send + Serialize + Sync + clap::Args + clap::CommandFactory + clap::FromArgMatches + clap::Parser + occ::stages::Filter);
    const _: () = { fn open(value: BaselineInfo) { let BaselineInfo { main, plasma, below_km, epoch_et_s, coefficients_hz, second_coefficients_hz, spikes, tuned_radii_km } = value; let _: _ = main; let _: Option<_> = plasma; let _: f64 = below_km; let _: f64 = epoch_et_s; let _: Vec<f64> = coefficients_hz; let _: Option<Vec<f64>> = second_coefficients_hz; let _: usize = spikes; let _: Option<[[f64; 2]; 2]> = tuned_radii_km; } };
    implements!(BaselineInfo: Clone + Debug + DeserializeOwned + Send + Serialize + Sync);
    const _: () = { fn open(value: NoiseInfo) { let NoiseInfo { first, neutral, plasma, common_hz, separate_hz } = value; let _: _ = first; let _: Option<_> = neutral; let _: Option<_> = plasma; let _: Option<f64> = common_hz; let _: Option<[f64; 2]> = separate_hz; } };
    implements!(NoiseInfo: Clone + Copy + Debug + DeserializeOwned + Send + Serialize + Sync);
    const _: () = { fn call() { let _: std::process::ExitCode = occ::stages::baseline::main(); } };
}

mod stages_bend {
    use super::*;
    use occ::stages::bend::{Args, BendingInfo, Method};
    const _: () = { fn open(value: Args) { let Args { method, single_band, .. } = value; let _: Method = method; let _: bool = single_band; } };
    implements!(Args: Clone + DeserializeOwned + Send + Serialize + Sync + clap::Args + clap::CommandFactory + clap::FromArgMatches + clap::Parser + occ::stages::Filter);
    const _: () = { fn open(value: BendingInfo) { let BendingInfo { bands, neutral_top_km, plasma_factor, plasma_offset_km, sharpened_km2 } = value; let _: usize = bands; let _: Option<f64> = neutral_top_km; let _: Option<f64> = plasma_factor; let _: f64 = plasma_offset_km; let _: f64 = sharpened_km2; } };
    implements!(BendingInfo: Clone + Copy + Debug + Default + DeserializeOwned + Send + Serialize + Sync);
    const _: () = { fn open(value: Method) { match value { Method::Exact => {} Method::Classic => {} } } };
    implements!(Method: Clone + Copy + DeserializeOwned + Eq + PartialEq + Send + Serialize + Sync + clap::ValueEnum);
    const _: () = { fn call() { let _: std::process::ExitCode = occ::stages::bend::main(); } };
}

mod stages_residuals {
    use super::*;
    use occ::stages::residuals::{Args, TOOL};
    implements!(Args: Clone + Send + Serialize + Sync + clap::Args + clap::CommandFactory + clap::FromArgMatches + clap::Parser);
    const _: &str = TOOL;
    const _: () = { fn call() { let _: std::process::ExitCode = occ::stages::residuals::main(); } };
}

mod stages_thermo {
    use super::*;
    use occ::stages::thermo::{Args, AtmosphereInfo, Gravity, Prior};
    const _: () = { fn open(value: Args) { let Args { top_km, top_temperature, body, gravity, prior, prior_sigma_k, prior_correlation_km, frequency_hz, .. } = value; let _: Option<f64> = top_km; let _: Option<f64> = top_temperature; let _: Option<String> = body; let _: Gravity = gravity; let _: Prior = prior; let _: f64 = prior_sigma_k; let _: f64 = prior_correlation_km; let _: Option<f64> = frequency_hz; } };
    implements!(Args: Clone + DeserializeOwned + Send + Serialize + Sync + clap::Args + clap::CommandFactory + clap::FromArgMatches + clap::Parser + occ::stages::Filter);
    const _: () = { fn open(value: AtmosphereInfo) { let AtmosphereInfo { top_km, top_temperatures_k, top_is_imposed, prior, gravity, from } = value; let _: f64 = top_km; let _: [f64; 3] = top_temperatures_k; let _: bool = top_is_imposed; let _: Prior = prior; let _: String = gravity; let _: String = from; } };
    implements!(AtmosphereInfo: Clone + Debug + DeserializeOwned + Send + Serialize + Sync);
    const _: () = { fn open(value: Gravity) { match value { Gravity::Spherical => {} Gravity::Oblate => {} } } };
    implements!(Gravity: Clone + Copy + Debug + DeserializeOwned + Eq + PartialEq + Send + Serialize + Sync + clap::ValueEnum);
    const _: () = { fn open(value: Prior) { match value { Prior::Climate => {} Prior::None => {} } } };
    implements!(Prior: Clone + Copy + Debug + DeserializeOwned + Eq + PartialEq + Send + Serialize + Sync + clap::ValueEnum);
    const _: () = { fn call() { let _: std::process::ExitCode = occ::stages::thermo::main(); } };
}

mod stages_uncert {
    use super::*;
    use occ::stages::uncert::{Args, LayerCovariance, Method, UncertaintyInfo};
    const _: () = { fn open(value: Args) { let Args { method, sources, covariance, stability, exact, draws, seed, boundary_k, variability_k, altitude_error_km, speed_error, gravity_error, kappa_error, mass_error, .. } = value; let _: Method = method; let _: Vec<String> = sources; let _: bool = covariance; let _: bool = stability; let _: bool = exact; let _: u32 = draws; let _: u64 = seed; let _: Option<f64> = boundary_k; let _: f64 = variability_k; let _: f64 = altitude_error_km; let _: f64 = speed_error; let _: f64 = gravity_error; let _: f64 = kappa_error; let _: f64 = mass_error; } };
    implements!(Args: Clone + DeserializeOwned + Send + Serialize + Sync + clap::Args + clap::CommandFactory + clap::FromArgMatches + clap::Parser + occ::stages::Filter);
    const _: () = { fn open(value: LayerCovariance) { let LayerCovariance { bottom_km, thickness_km, matrix } = value; let _: Vec<f64> = bottom_km; let _: f64 = thickness_km; let _: Vec<Vec<f64>> = matrix; } };
    implements!(LayerCovariance: Clone + Debug + DeserializeOwned + Send + Serialize + Sync);
    const _: () = { fn open(value: Method) { match value { Method::Covariance => {} Method::MonteCarlo => {} Method::Withers => {} } } };
    implements!(Method: Clone + Copy + Debug + DeserializeOwned + Eq + PartialEq + Send + Serialize + Sync + clap::ValueEnum);
    const _: () = { fn open(value: UncertaintyInfo) { let UncertaintyInfo { method, unaccounted, temperature_layers, electron_layers, covariance, stability } = value; let _: Option<Method> = method; let _: Vec<String> = unaccounted; let _: Option<LayerCovariance> = temperature_layers; let _: Option<LayerCovariance> = electron_layers; let _: Option<std::collections::BTreeMap<String, _>> = covariance; let _: Option<Vec<_>> = stability; } };
    implements!(UncertaintyInfo: Clone + Debug + Default + DeserializeOwned + Send + Serialize + Sync);
    const _: () = { fn call() { let _: std::process::ExitCode = occ::stages::uncert::main(); } };
}
