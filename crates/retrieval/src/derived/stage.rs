//! The steps of the stage.

use super::correlation::ErrorModel;
use super::result::{Correlations, Derived};
use super::settings::DeriveSettings;
use super::sounding::{Retrieved, Setting, Sounding};
use super::{air, layers, waves};
use crate::outcome::{Doubt, Result};
use crate::uncert::sums::{Sums, with_sums};

/// Finds a profile's potential temperature, stability, margin above saturation, waves and Chapman
/// layers, with their errors, and those of its scale heights.
///
/// With `retrieved`, the correlations between levels are those of the retrieval. Without it they
/// are those of the sounding's covariances, or are assumed.
///
/// # Errors
/// The columns differ in length; or as for [`crate::uncert()`].
pub fn derive(
    sounding: &Sounding,
    setting: Setting,
    retrieved: Option<Retrieved>,
    settings: &DeriveSettings,
) -> Result<Derived> {
    sounding.check()?;
    let work = |linear: Option<&Sums>| {
        let (errors, mut derived) =
            (ErrorModel { sounding, settings, retrieved, linear }, Derived::default());
        air::derive(errors, setting, &mut derived);
        if derived.correlations.is_some() {
            waves::derive(errors, setting, &mut derived)?;
        }
        if !sounding.electrons_m3.values.is_empty() {
            derived.layers = Some(layers::fit(errors, setting));
        }
        derived.doubts.extend(doubts(&derived, setting));
        Ok(derived)
    };
    match retrieved {
        Some(own) => with_sums(&own.measurement, own.profile, own.settings, work)?,
        None => work(None),
    }
}

fn doubts(derived: &Derived, setting: Setting) -> Vec<Doubt> {
    /// Noise does not reach this reduced χ², nor the method this part of the peak.
    const POOR: f64 = 3.0;
    const LEAST_MISFIT: f64 = 0.02;
    let layers = derived.layers.iter().flatten().next();
    let any_is =
        |kind| [derived.correlations, layers.map(|own| own.correlations)].contains(&Some(kind));
    let is_poor = layers.is_some_and(|own| {
        own.fit.reduced_chi_square > POOR
            && own.fit.misfit_m3 > LEAST_MISFIT * own.fit.main.peak_m3.value
    });
    let all = [
        (
            any_is(Correlations::Assumed),
            "assumed_correlation",
            "the record has neither rays nor covariances, so the correlation of its errors was assumed; --correlation-km sets it",
        ),
        (
            any_is(Correlations::Unknown),
            "no_errors",
            "the profile has no errors, so its air gets none, no noise is taken from its waves, and its layers' errors are from the misfit; occ-uncert adds them",
        ),
        (
            derived.correlations.is_some() && setting.gas.is_none(),
            "unknown_gas",
            "the catalogue has no `gas` for this body, which potential temperature, stability, saturation and the waves' energy need; add it in a file given with --catalog",
        ),
        (
            is_poor,
            "not_chapman",
            "the electrons depart from Chapman layers by more than their errors, so the fitted peak may not be the profile's",
        ),
    ];
    all.into_iter()
        .filter(|own| own.0)
        .map(|(_, code, message)| Doubt::new(code, message))
        .collect()
}
