//! A model as the pass's retrieval would have given it back, so that the two differ only where
//! the measurement says so.

use super::kernels::Kernels;
use super::profile::Profile;
use super::quantity::ByQuantity;
use super::quantity::Quantity::{self, Density, Electrons, Pressure, Temperature};
use occ_physics::estimation::correlation;
use occ_record::header::Vertical;

/// Beyond a model's ends, its departure from the prior fades over this distance.
const FADE_KM: f64 = 15.0;

/// One of the pass's levels in the model, and the factors by which the retrieval changes the
/// temperature and the pressure there.
struct Level {
    model_km: f64,
    temperature: f64,
    pressure: f64,
}

/// `None` if the pass has no prior or no kernels, or the model does not reach its levels.
pub fn smoothed(pass: &Profile, model: &Profile, vertical: Vertical) -> Option<Profile> {
    let kernels = pass.kernels.as_ref().filter(|_| pass.has_prior)?;
    let (own, temperatures) = (&pass.series[Temperature], &model.series[Temperature]);
    let place = |&km: &f64| {
        let model_km = pass.counterpart_km(model, vertical, km)?;
        Some((km, model_km, temperatures.at(model_km)?.value))
    };
    let shared: Vec<(f64, f64, f64)> = own.altitude_km.iter().filter_map(place).collect();
    let [lowest, .., highest] = shared[..] else { return None };
    let in_model_km = |km: f64| {
        let (end_km, model_km, _) = if km < lowest.0 { lowest } else { highest };
        pass.counterpart_km(model, vertical, km).unwrap_or(model_km + km - end_km)
    };
    let pull = kernels.pull(&departures_k(kernels, |km| {
        temperatures.at(in_model_km(km)).map(|reading| reading.value)
    })?);

    // Both are at rest, and have the same density at the bottom, where it is best measured.
    let (mut levels, mut below) = (Vec::<Level>::new(), None);
    for (km, model_km, kelvin) in shared {
        let seen_k = kelvin + pull.at(km);
        (kelvin > 0.0 && seen_k > 0.0).then_some(())?;
        let pascal = pass.series[Pressure].at(km).map(|own| own.value).filter(|&pa| pa > 0.0);
        let fall = pascal.zip(std::mem::replace(&mut below, pascal)).map_or(0.0, |(a, b)| b / a);
        let power = own.at(km)?.value * (kelvin.recip() - seen_k.recip());
        let pressure = match levels.last() {
            _ if vertical == Vertical::Pressure => 1.0,
            Some(last) if fall > 0.0 => last.pressure * fall.powf(power),
            Some(last) => last.pressure,
            None => seen_k / kelvin,
        };
        levels.push(Level { model_km, temperature: seen_k / kelvin, pressure });
    }
    levels.sort_by(|a, b| a.model_km.total_cmp(&b.model_km));
    let series = |quantity: Quantity| {
        let factor: fn(&Level) -> f64 = match quantity {
            Temperature => |level| level.temperature,
            Density => |level| level.pressure / level.temperature,
            Pressure if vertical != Vertical::Pressure => |level| level.pressure,
            Pressure | Electrons => return Ok(model.series[quantity].clone()),
        };
        Ok(model.series[quantity].scaled(levels.iter().map(|own| (own.model_km, factor(own)))))
    };
    let mut smoothed = model.clone();
    (smoothed.series, smoothed.is_smoothed) = (ByQuantity::try_new(series).ok()?, true);
    Some(smoothed)
}

/// The model less the prior, wherever the kernels ask for it.
fn departures_k(kernels: &Kernels, model_k: impl Fn(f64) -> Option<f64>) -> Option<Vec<f64>> {
    let known: Vec<(f64, f64)> =
        kernels.prior().filter_map(|(km, prior_k)| Some((km, model_k(km)? - prior_k))).collect();
    let nearest = |(km, _): (f64, f64)| {
        let (known_km, kelvin) =
            known.iter().min_by(|a, b| (a.0 - km).abs().total_cmp(&(b.0 - km).abs()))?;
        Some(kelvin * correlation(km - known_km, FADE_KM))
    };
    kernels.prior().map(nearest).collect()
}
