//! The public items of `occ-physics` 0.1.0.

use crate::traits::*;

mod root {
    use super::*;
    use occ_physics::{BOLTZMANN_J_K, LIGHT_KM_S, PLASMA_M3_HZ2, PhysicsError};
    const _: f64 = BOLTZMANN_J_K;
    const _: f64 = LIGHT_KM_S;
    const _: f64 = PLASMA_M3_HZ2;
    const _: () = { fn open(value: PhysicsError) { match value { PhysicsError::TooFew { what, found, needed } => { let _: &'static str = what; let _: usize = found; let _: usize = needed; } PhysicsError::Length { what, found, expected } => { let _: &'static str = what; let _: usize = found; let _: usize = expected; } PhysicsError::Disordered { what, index } => { let _: &'static str = what; let _: usize = index; } PhysicsError::Singular(a) => { let _: &'static str = a; } PhysicsError::PriorRefuted => {} } } };
    implements!(PhysicsError: Debug + Display + PartialEq + Send + Sync + std::error::Error);
}

mod abel {
    use super::*;
    use occ_physics::abel::{Method};
    const _: () = { fn open(value: Method) { match value { Method::Abel => {} Method::Direct => {} Method::Layers => {} } } };
    implements!(Method: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
    const _: () = { fn call(a: [f64; 2], b: [f64; 2]) { let _: f64 = occ_physics::abel::criticality(a, b); } };
    const _: () = { fn call(a: f64, b: f64) { let _: f64 = occ_physics::abel::radius_km(a, b); } };
    const _: () = { fn call(a: &[f64], b: &[f64], c: Method) { let _: Result<Vec<f64>, occ_physics::PhysicsError> = occ_physics::abel::refractivity(a, b, c); } };
}

mod bands {
    use super::*;
    use occ_physics::bands::{Link, Method, Rays};
    const _: () = { fn open(value: Link) { let Link { turnaround, second_ratio, count_s } = value; let _: Option<f64> = turnaround; let _: f64 = second_ratio; let _: f64 = count_s; } };
    const _: () = { fn call(a: &Link) { let _: f64 = Link::plasma_factor(a); } };
    const _: () = { fn call(a: &Link) { let _: f64 = Link::dispersion(a); } };
    const _: () = { fn call(a: &Link) { let _: f64 = Link::legs(a); } };
    implements!(Link: Clone + Copy + Debug + Send + Sync);
    const _: () = { fn open(value: Method) { match value { Method::Exact => {} Method::Classic => {} } } };
    implements!(Method: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
    const _: () = { fn open(value: Rays) { let Rays { rows, impact_km, bending_rad, plasma_rad, gain } = value; let _: Vec<usize> = rows; let _: Vec<f64> = impact_km; let _: Vec<f64> = bending_rad; let _: Option<Vec<f64>> = plasma_rad; let _: Vec<f64> = gain; } };
    implements!(Rays: Clone + Debug + Send + Sync);
    const _: () = { fn call(a: &occ_physics::rays::Path, b: Link) { let _: f64 = occ_physics::bands::plasma_offset_km(a, b); } };
    const _: () = { fn call(a: &[occ_physics::rays::Path], b: &[f64], c: Option<&[f64]>, d: Link, e: Method) { let _: Result<Rays, occ_physics::PhysicsError> = occ_physics::bands::solve(a, b, c, d, e); } };
}

mod detection {
    use super::*;
    use occ_physics::detection::{Evidence, Finding, WIDTH_KM};
    const _: () = { fn open(value: Evidence) { let Evidence { centre_km, difference, covariance, allowance, response, controls, control_covariance } = value; let _: Vec<f64> = centre_km; let _: Vec<f64> = difference; let _: Vec<Vec<f64>> = covariance; let _: Vec<Vec<f64>> = allowance; let _: Vec<f64> = response; let _: Vec<Vec<f64>> = controls; let _: Vec<Vec<f64>> = control_covariance; } };
    const _: () = { fn call(a: &Evidence, b: f64) { let _: Option<Finding> = Evidence::fit(a, b); } };
    implements!(Evidence: Send + Sync);
    const _: () = { fn open(value: Finding) { let Finding { centre_km, size, sigma } = value; let _: f64 = centre_km; let _: f64 = size; let _: f64 = sigma; } };
    const _: () = { fn call(a: &Finding) { let _: f64 = Finding::significance(a); } };
    const _: () = { fn call(a: &Finding) { let _: f64 = Finding::upper_limit(a); } };
    implements!(Finding: Clone + Copy + Debug + Send + Sync);
    const _: f64 = WIDTH_KM;
    const _: () = { fn call(a: &[f64], b: f64, c: f64) { let _: f64 = occ_physics::detection::natural_variance(a, b, c); } };
}

mod doppler_baseline {
    use super::*;
    use occ_physics::doppler::baseline::{Baseline, FEWEST_SAMPLES, Series};
    const _: () = { fn open(value: Baseline) { let Baseline { coefficients, samples, outliers, noise } = value; let _: Vec<f64> = coefficients; let _: usize = samples; let _: Vec<usize> = outliers; let _: occ_physics::doppler::noise::Noise = noise; } };
    const _: () = { fn call(a: &Baseline, b: f64) { let _: f64 = Baseline::at(a, b); } };
    implements!(Baseline: Clone + Debug + Send + Sync);
    const _: usize = FEWEST_SAMPLES;
    const _: () = { fn open<'a>(value: Series<'a>) { let Series { time_s, altitude_km, residual_hz } = value; let _: &'a [f64] = time_s; let _: &'a [f64] = altitude_km; let _: &'a [f64] = residual_hz; } };
    implements!(Series: Clone + Copy + Send + Sync);
    const _: () = { fn call(a: Series<'_>, b: f64, c: Option<usize>) { let _: Result<Baseline, occ_physics::PhysicsError> = occ_physics::doppler::baseline::fit(a, b, c); } };
    const _: () = { fn call(a: Series<'_>, b: f64, c: f64) { let _: f64 = occ_physics::doppler::baseline::ionosphere_top_km(a, b, c); } };
}

mod doppler_noise {
    use super::*;
    use occ_physics::doppler::noise::{Correlation, Noise};
    const _: () = { fn call(a: &Correlation, b: &[f64]) { let _: Vec<f64> = Correlation::times(a, b); } };
    implements!(Correlation: Send + Sync);
    const _: () = { fn open(value: Noise) { let Noise { sigma_hz, share, time_s } = value; let _: f64 = sigma_hz; let _: f64 = share; let _: f64 = time_s; } };
    const _: () = { fn call(a: f64) { let _: Noise = Noise::white(a); } };
    const _: () = { fn call(a: &Noise, b: &[f64]) { let _: Correlation = Noise::correlation(a, b); } };
    const _: () = { fn call(a: &[f64], b: &[f64], c: &[Vec<f64>]) { let _: Noise = Noise::estimate(a, b, c); } };
    const _: () = { fn call(a: &Noise, b: &[f64], c: &[f64]) { let _: Vec<f64> = Noise::colour(a, b, c); } };
    implements!(Noise: Clone + Copy + Debug + Default + PartialEq + Send + Sync);
}

mod doppler_spikes {
    use super::*;
    const _: () = { fn call(a: &[f64], b: &[f64]) { let _: Vec<usize> = occ_physics::doppler::spikes::find(a, b); } };
}

mod doppler_tracking {
    use super::*;
    const _: () = { fn call(a: &[f64], b: &[f64], c: &[f64]) { let _: Vec<bool> = occ_physics::doppler::tracking::tracked(a, b, c); } };
}

mod errors {
    use super::*;
    use occ_physics::errors::{Budget, BySource, Channel, ChannelSpec, Deviation, LevelErrors, Profile, Removed, Response, Source, Systematics};
    const _: () = { fn call<'a>(a: Profile<'a>, b: Option<&'a Channel>, c: Option<&'a occ_physics::estimation::Estimate>, d: Systematics) { let _: Result<Budget<'a>, occ_physics::PhysicsError> = Budget::new(a, b, c, d); } };
    const _: () = { fn call<'a>(a: &Budget<'a>) { let _: &occ_physics::estimation::Layers = Budget::layers(a); } };
    const _: () = { fn call<'a>(a: &Budget<'a>, b: usize) { let _: LevelErrors = Budget::at(a, b); } };
    const _: () = { fn call<'a>(a: &Budget<'a>, b: &Deviation) { let _: BySource = Budget::variance(a, b); } };
    const _: () = { fn call<'a>(a: &Budget<'a>, b: &[Deviation]) { let _: Vec<Vec<BySource>> = Budget::covariances(a, b); } };
    implements!(Budget: Send + Sync);
    const _: () = { fn same(alias: &BySource) { let _: &[f64; 9] = alias; } };
    const _: () = { fn call(a: ChannelSpec) { let _: Result<Channel, occ_physics::PhysicsError> = Channel::new(a); } };
    const _: () = { fn call(a: &mut Channel, b: Vec<Removed>) { let _: () = Channel::remove(a, b); } };
    const _: () = { fn call(a: &Channel) { let _: &[f64] = Channel::impact_km(a); } };
    const _: () = { fn call(a: &Channel) { fn is(_: impl Iterator<Item = usize>) {} is(Channel::gap_edges(a)) } };
    const _: () = { fn call(a: &Channel, b: usize) { let _: Response = Channel::level(a, b); } };
    const _: () = { fn call(a: &Channel, b: [f64; 2]) { let _: Response = Channel::layer(a, b); } };
    const _: () = { fn call(a: &Channel, b: &[&Response]) { let _: Vec<Vec<BySource>> = Channel::covariances(a, b); } };
    const _: () = { fn call(a: &Channel, b: &Response) { let _: BySource = Channel::variance(a, b); } };
    const _: () = { fn call(a: &Channel, b: &[f64], c: [[f64; 2]; 2]) { let _: Result<Vec<Removed>, occ_physics::PhysicsError> = Channel::tuning(a, b, c); } };
    implements!(Channel: Send + Sync);
    const _: () = { fn open(value: ChannelSpec) { let ChannelSpec { impact_km, bending_rad, sigma_rad, time_s, noise, baseline, sharpened_km2, smoothed_km } = value; let _: Vec<f64> = impact_km; let _: Vec<f64> = bending_rad; let _: Vec<f64> = sigma_rad; let _: Vec<f64> = time_s; let _: occ_physics::doppler::noise::Noise = noise; let _: Vec<Removed> = baseline; let _: f64 = sharpened_km2; let _: Option<f64> = smoothed_km; } };
    implements!(ChannelSpec: Send + Sync);
    const _: () = { fn call(a: &mut Deviation, b: f64, c: &Deviation) { let _: () = Deviation::add(a, b, c); } };
    implements!(Deviation: Clone + Debug + Default + Send + Sync);
    const _: () = { fn open(value: LevelErrors) { let LevelErrors { density, pressure, temperature, kernel_width_km } = value; let _: Deviation = density; let _: Deviation = pressure; let _: Deviation = temperature; let _: Option<f64> = kernel_width_km; } };
    implements!(LevelErrors: Send + Sync);
    const _: () = { fn open<'a>(value: Profile<'a>) { let Profile { radius_km, geopotential_m2_s2, density_m3, pressure_pa, molecule_kg, kappa_m3 } = value; let _: &'a [f64] = radius_km; let _: &'a [f64] = geopotential_m2_s2; let _: &'a [f64] = density_m3; let _: &'a [f64] = pressure_pa; let _: f64 = molecule_kg; let _: f64 = kappa_m3; } };
    implements!(Profile: Clone + Copy + Send + Sync);
    const _: () = { fn open(value: Removed) { let Removed { shape, weights } = value; let _: Vec<f64> = shape; let _: Vec<f64> = weights; } };
    const _: () = { fn call(a: &[f64], b: &[bool], c: usize) { let _: Result<Vec<Removed>, occ_physics::PhysicsError> = Removed::polynomial(a, b, c); } };
    implements!(Removed: Clone + Debug + Send + Sync);
    const _: () = { fn call(a: &mut Response, b: f64, c: &Response) { let _: () = Response::add(a, b, c); } };
    const _: () = { fn call<'a>(a: impl IntoIterator<Item = (f64, &'a Response)>) { let _: Response = Response::sum(a); } };
    implements!(Response: Clone + Debug + Default + Send + Sync);
    const _: () = { fn open(value: Source) { match value { Source::Noise => {} Source::Baseline => {} Source::Gaps => {} Source::Prior => {} Source::Boundary => {} Source::Orbit => {} Source::Gravity => {} Source::Kappa => {} Source::Mass => {} } } };
    const _: [Source; 9] = Source::ALL;
    implements!(Source: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
    const _: () = { fn open(value: Systematics) { let Systematics { boundary_k, variability_k, unresolved, altitude_km, speed, kappa, mass, gravity, other_geopotential_m2_s2 } = value; let _: Option<f64> = boundary_k; let _: f64 = variability_k; let _: Vec<f64> = unresolved; let _: f64 = altitude_km; let _: f64 = speed; let _: f64 = kappa; let _: f64 = mass; let _: f64 = gravity; let _: Option<Vec<f64>> = other_geopotential_m2_s2; } };
    implements!(Systematics: Clone + Debug + Default + Send + Sync);
    const _: () = { fn call<const GROUPS: usize, const N: usize>(a: usize, b: impl IntoIterator<Item = usize>, c: f64, d: impl FnMut(usize) -> [[f64; N]; GROUPS]) { let _: Vec<[[f64; N]; GROUPS]> = occ_physics::errors::sample_adaptively::<GROUPS, N>(a, b, c, d); } };
    const _: () = { fn call(a: &[f64], b: &[f64], c: f64, d: f64) { let _: Vec<f64> = occ_physics::errors::unresolved_shares(a, b, c, d); } };
}

mod errors_withers {
    use super::*;
    const _: () = { fn call(a: f64, b: f64, c: f64) { let _: f64 = occ_physics::errors::withers::refractivity_sigma(a, b, c); } };
    const _: () = { fn call(a: &[f64], b: &[f64], c: f64, d: f64) { let _: Vec<f64> = occ_physics::errors::withers::weight_sigma_pa(a, b, c, d); } };
}

mod estimation {
    use super::*;
    use occ_physics::estimation::{Estimate, Layers, Measured, Prior};
    const _: () = { fn open(value: Estimate) { let Estimate { layers, density_m3, temperature_k, prior_share, fine_weight, .. } = value; let _: Layers = layers; let _: Vec<f64> = density_m3; let _: Vec<f64> = temperature_k; let _: Vec<f64> = prior_share; let _: Vec<f64> = fine_weight; } };
    implements!(Estimate: Send + Sync);
    const _: () = { fn open(value: Layers) { let Layers { nodes, node_km, responses } = value; let _: Vec<usize> = nodes; let _: Vec<f64> = node_km; let _: Vec<occ_physics::errors::Response> = responses; } };
    const _: () = { fn call(a: &[f64], b: f64, c: Option<&occ_physics::errors::Channel>) { let _: Result<Layers, occ_physics::PhysicsError> = Layers::new(a, b, c); } };
    const _: () = { fn call(a: &Layers) { let _: usize = Layers::len(a); } };
    const _: () = { fn call(a: &Layers) { let _: bool = Layers::is_empty(a); } };
    implements!(Layers: Send + Sync);
    const _: () = { fn open<'a>(value: Measured<'a>) { let Measured { radius_km, geopotential_m2_s2, density_m3, molecule_kg, kappa_m3 } = value; let _: &'a [f64] = radius_km; let _: &'a [f64] = geopotential_m2_s2; let _: &'a [f64] = density_m3; let _: f64 = molecule_kg; let _: f64 = kappa_m3; } };
    implements!(Measured: Clone + Copy + Send + Sync);
    const _: () = { fn open<'a>(value: Prior<'a>) { let Prior { temperature_k, sigma_k, correlation_km } = value; let _: &'a [f64] = temperature_k; let _: f64 = sigma_k; let _: f64 = correlation_km; } };
    implements!(Prior: Clone + Copy + Send + Sync);
    const _: () = { fn call(a: f64, b: f64) { let _: f64 = occ_physics::estimation::correlation(a, b); } };
    const _: () = { fn call(a: Measured<'_>, b: Prior<'_>, c: &occ_physics::errors::Channel, d: &[f64], e: f64) { let _: Result<Estimate, occ_physics::PhysicsError> = occ_physics::estimation::estimate(a, b, c, d, e); } };
    const _: () = { fn call(a: f64) { fn is(_: impl Iterator<Item = (f64, f64)>) {} is(occ_physics::estimation::spectrum(a)) } };
}

mod forward {
    use super::*;
    use occ_physics::forward::{Atmosphere, Bump, Medium, Ray, Waves};
    const _: () = { fn open(value: Atmosphere) { let Atmosphere { radius_km, temperature_k, density_m3, electrons_m3 } = value; let _: Vec<f64> = radius_km; let _: Vec<f64> = temperature_k; let _: Vec<f64> = density_m3; let _: Vec<f64> = electrons_m3; } };
    const _: () = { fn call(a: Vec<f64>, b: Vec<f64>, c: f64, d: f64, e: occ_physics::gravity::Gravity) { let _: Atmosphere = Atmosphere::at_rest(a, b, c, d, e); } };
    const _: () = { fn call(a: &Atmosphere) { let _: Vec<f64> = Atmosphere::pressure_pa(a); } };
    const _: () = { fn call(a: &Atmosphere, b: f64, c: f64) { let _: Vec<f64> = Atmosphere::refractivity(a, b, c); } };
    implements!(Atmosphere: Clone + Debug + Default + Send + Sync);
    const _: () = { fn open(value: Bump) { let Bump { size, centre_km, width_km } = value; let _: f64 = size; let _: f64 = centre_km; let _: f64 = width_km; } };
    const _: () = { fn call(a: &Bump, b: f64) { let _: f64 = Bump::at(a, b); } };
    implements!(Bump: Clone + Copy + Debug + Send + Sync);
    const _: () = { fn call(a: &[f64], b: &[f64]) { let _: Result<Medium, occ_physics::PhysicsError> = Medium::new(a, b); } };
    const _: () = { fn call(a: &Medium, b: &occ_physics::rays::Leg) { let _: Option<Ray> = Medium::trace(a, b); } };
    implements!(Medium: Send + Sync);
    const _: () = { fn open(value: Ray) { let Ray { impact_km, bending_rad, radius_km, excess_km } = value; let _: f64 = impact_km; let _: f64 = bending_rad; let _: f64 = radius_km; let _: f64 = excess_km; } };
    implements!(Ray: Clone + Copy + Debug + Send + Sync);
    const _: () = { fn call(a: f64, b: &mut occ_physics::random::Random) { let _: Waves = Waves::new(a, b); } };
    const _: () = { fn call(a: &Waves, b: f64) { let _: f64 = Waves::at(a, b); } };
    implements!(Waves: Send + Sync);
    const _: () = { fn call(a: f64, b: f64, c: f64) { let _: f64 = occ_physics::forward::chapman_m3(a, b, c); } };
    const _: () = { fn call(a: f64, b: f64, c: f64) { let _: Vec<f64> = occ_physics::forward::grid_km(a, b, c); } };
}

mod gravity {
    use super::*;
    use occ_physics::gravity::{Gravity};
    const _: () = { fn open(value: Gravity) { let Gravity { gm_m3_s2, j2, j2_radius_km, rotation_rad_s } = value; let _: f64 = gm_m3_s2; let _: f64 = j2; let _: f64 = j2_radius_km; let _: f64 = rotation_rad_s; } };
    const _: () = { fn call(a: Gravity) { let _: Gravity = Gravity::spherical(a); } };
    const _: () = { fn call(a: &Gravity, b: f64, c: f64) { let _: f64 = Gravity::potential_m2_s2(a, b, c); } };
    const _: () = { fn call(a: &Gravity, b: f64, c: f64) { let _: f64 = Gravity::acceleration_m_s2(a, b, c); } };
    const _: () = { fn call(a: &Gravity, b: &[f64], c: &[f64]) { let _: Vec<f64> = Gravity::geopotential_m2_s2(a, b, c); } };
    implements!(Gravity: Clone + Copy + Debug + Send + Sync);
}

mod hydrostatic {
    use super::*;
    const _: () = { fn call(a: &[f64], b: &[f64]) { let _: Vec<f64> = occ_physics::hydrostatic::density_scale_height_km(a, b); } };
    const _: () = { fn call(a: &[f64], b: &[f64], c: f64) { let _: (Vec<f64>, Vec<f64>) = occ_physics::hydrostatic::pressure_and_temperature(a, b, c); } };
    const _: () = { fn call(a: f64, b: f64, c: f64) { let _: f64 = occ_physics::hydrostatic::pressure_scale_height_km(a, b, c); } };
    const _: () = { fn call(a: &[f64], b: &[f64], c: f64) { let _: Vec<f64> = occ_physics::hydrostatic::slope_per_km(a, b, c); } };
    const _: () = { fn call(a: &[f64], b: &[f64], c: f64) { let _: Vec<f64> = occ_physics::hydrostatic::weight_pa(a, b, c); } };
}

mod ionosphere {
    use super::*;
    use occ_physics::ionosphere::{Column, Peak};
    const _: () = { fn call<'a>(a: &'a [f64], b: &'a [f64]) { let _: Column<'a> = Column::new(a, b); } };
    const _: () = { fn call<'a>(a: &Column<'a>, b: [f64; 2]) { let _: f64 = Column::integral(a, b); } };
    const _: () = { fn call<'a>(a: &Column<'a>, b: [f64; 2]) { let _: f64 = Column::mean(a, b); } };
    const _: () = { fn call<'a>(a: &Column<'a>, b: f64) { let _: Option<Peak> = Column::peak(a, b); } };
    implements!(Column: Send + Sync);
    const _: () = { fn open(value: Peak) { let Peak { radius_km, value, .. } = value; let _: f64 = radius_km; let _: f64 = value; } };
    const _: () = { fn call(a: f64) { let _: [[f64; 2]; 5] = Peak::layers_km(a); } };
    const _: () = { fn call(a: &Peak) { let _: [[f64; 5]; 2] = Peak::sensitivities(a); } };
    implements!(Peak: Clone + Copy + Debug + Send + Sync);
    const _: () = { fn call(a: f64) { let _: f64 = occ_physics::ionosphere::density_per_refractivity(a); } };
}

mod numerics {
    use super::*;
    use occ_physics::numerics::{Basis, Curve, Sharpener, Smoother};
    const _: () = { fn open(value: Basis) { let Basis { values, windowed, .. } = value; let _: Vec<Vec<f64>> = values; let _: Vec<Vec<f64>> = windowed; } };
    const _: () = { fn call(a: &[f64], b: &[bool], c: usize) { let _: Result<Basis, occ_physics::PhysicsError> = Basis::new(a, b, c); } };
    const _: () = { fn call(a: &Basis, b: &[f64], c: usize) { let _: Vec<f64> = Basis::fit(a, b, c); } };
    const _: () = { fn call(a: &Basis, b: &[f64]) { let _: Vec<f64> = Basis::residual(a, b); } };
    implements!(Basis: Send + Sync);
    const _: () = { fn call<'a>(a: &'a [f64], b: &'a [f64]) { let _: Curve<'a> = Curve::new(a, b); } };
    const _: () = { fn call<'a>(a: &mut Curve<'a>, b: f64) { let _: f64 = Curve::at(a, b); } };
    implements!(Curve: Send + Sync);
    const _: () = { fn call(a: &[f64], b: impl Fn(usize) -> f64) { let _: Sharpener = Sharpener::new(a, b); } };
    const _: () = { fn call<'a>(a: &'a Sharpener, b: &'a [f64]) { fn is<'a>(_: impl Iterator<Item = f64> + 'a) {} is(Sharpener::correction(a, b)) } };
    const _: () = { fn call(a: &Sharpener, b: &[f64]) { let _: Vec<f64> = Sharpener::apply(a, b); } };
    const _: () = { fn call(a: &Sharpener, b: &[f64]) { let _: Vec<f64> = Sharpener::transposed(a, b); } };
    implements!(Sharpener: Send + Sync);
    const _: () = { fn call(a: &[f64], b: f64) { let _: Smoother = Smoother::new(a, b); } };
    const _: () = { fn call(a: &Smoother, b: &[f64]) { let _: Vec<f64> = Smoother::apply(a, b); } };
    const _: () = { fn call(a: &Smoother, b: &[f64]) { let _: Vec<f64> = Smoother::transposed(a, b); } };
    implements!(Smoother: Send + Sync);
    const _: () = { fn call(a: &mut [f64], b: f64, c: &[f64]) { let _: () = occ_physics::numerics::add_scaled(a, b, c); } };
    const _: () = { fn call(a: &[f64]) { let _: Vec<usize> = occ_physics::numerics::ascending(a); } };
    const _: () = { fn call(a: &[f64], b: f64) { let _: (usize, f64) = occ_physics::numerics::bracket(a, b); } };
    const _: () = { fn call(a: &[f64], b: &[f64]) { let _: f64 = occ_physics::numerics::dot(a, b); } };
    const _: () = { fn call(a: &[f64], b: f64) { let _: f64 = occ_physics::numerics::evaluate(a, b); } };
    const _: () = { fn call(a: &[f64]) { let _: Vec<usize> = occ_physics::numerics::gaps(a); } };
    const _: () = { fn call<T: Copy>(a: &[T], b: &[usize]) { let _: Vec<T> = occ_physics::numerics::gather::<T>(a, b); } };
    const _: () = { fn call(a: &[f64], b: &[f64], c: f64) { let _: f64 = occ_physics::numerics::interpolate(a, b, c); } };
    const _: () = { fn call(a: impl IntoIterator<Item = f64>) { let _: f64 = occ_physics::numerics::median(a); } };
    const _: () = { fn call(a: impl IntoIterator<Item = f64>) { let _: f64 = occ_physics::numerics::robust_sigma(a); } };
    const _: () = { fn call(a: &[f64]) { let _: f64 = occ_physics::numerics::scatter(a); } };
}

mod radar {
    use super::*;
    const _: () = { fn call(a: f64, b: f64) { let _: f64 = occ_physics::radar::absorption_db_km(a, b); } };
    const _: () = { fn call(a: f64, b: f64) { let _: f64 = occ_physics::radar::collision_hz(a, b); } };
    const _: () = { fn call(a: f64) { let _: f64 = occ_physics::radar::critical_density_m3(a); } };
}

mod random {
    use super::*;
    use occ_physics::random::{Random};
    const _: () = { fn call(a: u64, b: u64) { let _: Random = Random::new(a, b); } };
    const _: () = { fn call(a: &mut Random) { let _: f64 = Random::normal(a); } };
    const _: () = { fn call(a: &mut Random, b: usize) { let _: Vec<f64> = Random::normals(a, b); } };
    const _: () = { fn call(a: &mut Random, b: f64, c: f64) { let _: f64 = Random::between(a, b, c); } };
    implements!(Random: Send + Sync);
}

mod rays {
    use super::*;
    use occ_physics::rays::{Leg, Moving, Path};
    const _: () = { fn open(value: Leg) { let Leg { straight, ends, reach_km } = value; let _: Moving = straight; let _: [Moving; 2] = ends; let _: [f64; 2] = reach_km; } };
    const _: () = { fn call(a: Moving, b: Moving, c: Moving) { let _: Option<Leg> = Leg::new(a, b, c); } };
    const _: () = { fn call(a: &Leg) { let _: f64 = Leg::lever_km(a); } };
    const _: () = { fn call(a: &Leg, b: f64) { let _: f64 = Leg::impact_km(a, b); } };
    const _: () = { fn call(a: &Leg, b: f64) { let _: f64 = Leg::bending_rad(a, b); } };
    const _: () = { fn call(a: &Leg, b: f64) { let _: [f64; 2] = Leg::deflections_rad(a, b); } };
    const _: () = { fn call(a: &Leg, b: f64) { let _: f64 = Leg::excess_rate(a, b); } };
    const _: () = { fn call(a: &Leg, b: f64) { let _: f64 = Leg::rate_per_rad(a, b); } };
    implements!(Leg: Clone + Copy + Debug + Send + Sync);
    const _: () = { fn open(value: Moving) { let Moving { km, km_s } = value; let _: f64 = km; let _: f64 = km_s; } };
    implements!(Moving: Clone + Copy + Debug + Default + PartialEq + Send + Sync);
    const _: () = { fn open(value: Path) { let Path { down, up } = value; let _: Leg = down; let _: Option<Leg> = up; } };
    const _: () = { fn call(a: &Path) { fn is<'r>(_: impl Iterator<Item = &'r Leg>) {} is(Path::legs(a)) } };
    const _: () = { fn call(a: &Path, b: impl Fn(&Leg) -> f64) { let _: f64 = Path::mean(a, b); } };
    const _: () = { fn call(a: &Path) { let _: Path = Path::along_downlink(a); } };
    const _: () = { fn call(a: &Path, b: f64) { let _: Option<f64> = Path::bending_rad(a, b); } };
    implements!(Path: Clone + Copy + Debug + Send + Sync);
}
