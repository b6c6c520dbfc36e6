//! From observed frequencies to residuals and geometry.

use crate::arcs;
use crate::geometry::Scene;
use crate::link::{self, LinkSettings};
use crate::names::{BANDS, TOOL};
use crate::prediction::{self, PredictionSettings};
use anyhow::{Context, Result, bail, ensure};
use occ_geometry::{Ephemeris, Precision};
use occ_physics::numerics::gather;
use occ_record::header::{Link, S_OVER_X};
use occ_record::{Catalog, sorted_rows};
use occ_stream::Record;
use occ_time::Clock;

/// Turns observed frequencies into passes.
pub struct Work<'a> {
    pub catalog: &'a Catalog,
    pub link: &'a LinkSettings,
    pub model: &'a PredictionSettings,
    pub predict: bool,
    pub ephemeris: Option<&'a dyn Ephemeris>,
    pub clock: &'a Clock,
}

impl Work<'_> {
    pub fn passes(&self, record: Record, distance_km: Option<Vec<f64>>) -> Result<Vec<Record>> {
        if !record.has(BANDS[0][0]) {
            bail!(
                "this is neither a request, which has `path`, nor a pass whose samples have a time and `observed_hz`"
            );
        }
        let is_predicted = self.predict || !(record.has(BANDS[0][1]) || record.has(BANDS[0][2]));
        let (all_times, observed) =
            (occ_record::times(&record, self.clock)?, record.require(BANDS[0][0])?);
        let given = if is_predicted { None } else { given_prediction(&record, 0)? };
        let mut rows = sorted_rows(&[&all_times, &observed, given.as_ref().unwrap_or(&observed)]);
        rows.dedup_by(|later, earlier| all_times[*later] - all_times[*earlier] < 1e-6);
        ensure!(!rows.is_empty(), "no sample has a time and its frequencies: all are fill");
        let (mut record, times) = (record.select(&rows), gather(&all_times, &rows));
        let given = [given_prediction(&record, 0)?, given_prediction(&record, 1)?];
        let warnings = record.take_unreported();
        record.rewind_to(occ_record::stage::RESIDUALS)?;
        warnings.into_iter().for_each(|warning| record.warn(TOOL, &warning.code, warning.message));
        if !record.has("utc") {
            record.set_values("utc", times.iter().map(|&et| self.clock.format(et)));
        }
        record.set_numbers("et_s", times.clone());

        let mut link =
            self.link.resolve(&mut record, self.catalog, occ_record::step_s(&all_times))?;
        let body = self.catalog.body_of(&record)?;
        let scene = self.ephemeris.map(|ephemeris| {
            let precision = if is_predicted { Precision::Frequency } else { Precision::Rays };
            let margin_s = if is_predicted { self.model.model(&link).margin_s() } else { 0.0 };
            Scene::new(
                ephemeris,
                link::ends(&record, &link, self.catalog)?,
                &body,
                &times,
                (margin_s, precision),
            )
        });
        let scene = scene.transpose()?;
        let predicted = if is_predicted {
            let scene = scene
                .as_ref()
                .context("predicting the frequency needs SPICE kernels; give --kernels")?;
            given[0]
                .iter()
                .for_each(|given| record.set_numbers("archive_predicted_hz", given.clone()));
            prediction::predict(self.model, self.clock, &mut record, &mut link, scene, &body)?
        } else {
            record.set("prediction", &serde_json::json!({ "source": "input" }));
            given
        };
        write_residuals(&mut record, &link, predicted)?;
        record.merge("link", &link);
        let distance_km = distance_km.map(|distances| gather(&distances, &rows));
        arcs::split(&record, &body, scene.as_ref(), distance_km, self.clock)
    }
}

/// A band's prediction, or its observed frequency less its raw residual.
fn given_prediction(record: &Record, band: usize) -> Result<Option<Vec<f64>>> {
    let [observed, predicted, residual, _] = BANDS[band].map(|field| record.numbers(field));
    let from_residual = observed?
        .zip(residual?)
        .map(|(observed, residual)| observed.iter().zip(residual).map(|(a, b)| a - b).collect());
    Ok(predicted?.or(from_residual))
}

fn write_residuals(
    record: &mut Record,
    link: &Link,
    predicted: [Option<Vec<f64>>; 2],
) -> Result<()> {
    let ratio = link.second_ratio.unwrap_or(S_OVER_X);
    let [Some(first), second] = predicted else {
        bail!("the first band has no predicted frequency")
    };
    let second = second.unwrap_or_else(|| first.iter().map(|hz| hz * ratio).collect());
    for (fields, predicted) in BANDS.into_iter().zip([first, second]) {
        let Some(observed) = record.numbers(fields[0])? else { continue };
        record.set_numbers(
            fields[1],
            predicted
                .iter()
                .zip(&observed)
                .map(|(predicted, observed)| predicted + 0.0 * observed)
                .collect(),
        );
        record.set_numbers(
            fields[2],
            observed
                .iter()
                .zip(&predicted)
                .map(|(observed, predicted)| observed - predicted)
                .collect(),
        );
    }
    if let Some(second) = record.numbers(BANDS[1][0])? {
        let differential = record
            .require(BANDS[0][0])?
            .iter()
            .zip(second)
            .map(|(first, second)| second - ratio * first)
            .collect();
        record.set_numbers("differential_doppler_hz", differential);
    }
    Ok(())
}
