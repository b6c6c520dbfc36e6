//! `occ-residuals`.

mod arcs;
mod geometry;
mod jobs;
mod kernels;
mod link;
mod prediction;
mod tables;

pub(crate) use geometry::Scene;
pub(crate) use kernels::Loaded;
pub(crate) use link::{LinkArgs, ends};
pub(crate) use prediction::{ModelArgs, Signal, uplink};

use super::{Shared, doppler, sorted_rows};
use crate::catalog::Catalog;
use crate::pass::{Link, S_OVER_X};
use anyhow::{Context, Result, bail, ensure};
use occ_geometry::{Ephemeris, Precision};
use occ_physics::numerics::gather;
use occ_stream::{Input, Outcome, Record, Stage, Step};
use occ_time::Clock;
use serde::Serialize;
use std::path::PathBuf;

pub const TOOL: &str = "occ-residuals";

/// The observed, predicted and residual frequency and the level, in each band.
pub(crate) const BANDS: [[&str; 4]; 2] = [
    ["observed_hz", "predicted_hz", "residual_hz", "signal_db"],
    ["second_observed_hz", "second_predicted_hz", "second_residual_hz", "second_signal_db"],
];

/// Start a stream: frequency residuals and geometry, one record for each ingress or egress.
///
/// With no path, stdin holds requests such as {"path":"VOLUME","kernels":"kernels.tm"},
/// or records whose samples have a time and observed_hz. It runs one job unless
/// --jobs is given, as each takes about 80 MB.
#[derive(clap::Parser, Clone, Serialize)]
#[command(name = "occ-residuals", version, allow_negative_numbers = true)]
#[command(
    after_help = "Example:\n  occ-residuals --kernels kernels.tm VOLUME | occ-baseline | occ-bend | occ-abel | occ-thermo | occ-uncert"
)]
pub struct Args {
    /// Level-2 volumes or tables, MAVEN sky-frequency tables, or CSV files of utc and observed_hz
    #[serde(skip)]
    paths: Vec<PathBuf>,
    /// A SPICE meta-kernel, kernel or folder of kernels; repeat it for more [default: those inside the volume]
    #[arg(short, long, value_name = "META.tm")]
    #[serde(skip)]
    kernels: Vec<PathBuf>,
    /// Compute the predicted frequency from the kernels, although the input has one
    #[arg(long)]
    predict: bool,
    #[command(flatten)]
    #[serde(flatten)]
    link: LinkArgs,
    #[command(flatten)]
    #[serde(flatten)]
    model: ModelArgs,
    #[command(flatten, next_help_heading = "Options")]
    #[serde(skip)]
    shared: Shared,
}

pub fn main() -> std::process::ExitCode {
    let mut args: Args = occ_stream::parse_args();
    // Each job would hold its own copy of SPICE's tables.
    args.shared.common.jobs.get_or_insert(std::num::NonZeroUsize::MIN);
    let catalog = args.shared.catalog.load_or_exit(TOOL);
    let reader = Reader { args: &args, catalog: &catalog };
    if args.paths.is_empty() {
        return occ_stream::transform(TOOL, &args.shared.common, |record| reader.answer(record));
    }
    occ_stream::generate(TOOL, &args.shared.common, jobs::plan(&args.paths), |job| {
        reader.run(job, &args.kernels)
    })
}

/// A pass as it was read, before its geometry is known.
struct Raw {
    record: Record,
    inputs: Vec<Input>,
    /// A level-2 table's distances, which are usually the straight ray's.
    distance_km: Option<Vec<f64>>,
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    args: &'a Args,
    catalog: &'a Catalog,
}

impl Reader<'_> {
    /// Serves one line of stdin.
    fn answer(&self, record: Record) -> Outcome {
        let paths = |key: &str| {
            let one = record.get::<PathBuf>(key).map(|path| path.map(|path| vec![path]));
            one.or_else(|_| record.get::<Vec<PathBuf>>(key))
        };
        let (paths, kernels) = match (paths("path"), paths("kernels")) {
            (Ok(paths), Ok(kernels)) => {
                (paths, kernels.unwrap_or_else(|| self.args.kernels.clone()))
            }
            (Err(error), _) | (_, Err(error)) => return vec![Err(error.into())],
        };
        let Some(paths) = paths.filter(|_| record.is_empty()) else {
            let inputs = record.step(TOOL).map(|step| step.inputs).unwrap_or_default();
            return spread(self.process(Raw { record, inputs, distance_km: None }, &kernels, None));
        };
        let mut outcome: Outcome =
            jobs::plan(&paths).flat_map(|job| self.run(job, &kernels)).collect();
        // A request's other fields go on to its passes.
        for key in record
            .keys()
            .filter(|key| !["format", "id", "path", "kernels", "history", "warnings"].contains(key))
        {
            outcome.iter_mut().flatten().for_each(|pass| pass.copy_from(&record, key));
        }
        outcome
    }

    fn run(&self, job: Result<jobs::Job>, kernels: &[PathBuf]) -> Outcome {
        let job = match job {
            Ok(job) => job,
            Err(error) => return vec![Err(error)],
        };
        let process = |raw: Result<Raw>| {
            spread(raw.and_then(|raw| {
                let place =
                    raw.inputs.first().map_or_else(|| raw.record.id(), |input| input.file.clone());
                self.process(raw, kernels, job.volume.as_deref()).context(place)
            }))
        };
        job.read(self.catalog).into_iter().flat_map(process).collect()
    }

    fn process(
        &self,
        raw: Raw,
        kernels: &[PathBuf],
        volume: Option<&std::path::Path>,
    ) -> Result<Vec<Record>> {
        let found = kernels.is_empty().then(|| kernels::inside(volume?)).flatten();
        let paths = found.as_ref().map_or(kernels, std::slice::from_ref);
        let loaded = (!paths.is_empty()).then(|| Loaded::get(paths)).transpose()?;
        let mut step = Step::new(TOOL, self.args);
        step.inputs = raw.inputs;
        step.kernels = loaded.as_ref().map(|loaded| loaded.inputs.clone()).unwrap_or_default();
        let default_clock = Clock::default();
        let work = Work {
            catalog: self.catalog,
            link: &self.args.link,
            model: &self.args.model,
            predict: self.args.predict,
            ephemeris: loaded.as_ref().map(|loaded| &loaded.kernels as &dyn Ephemeris),
            clock: loaded.as_ref().map_or(&default_clock, |loaded| loaded.kernels.clock()),
        };
        let mut passes = work.passes(raw.record, raw.distance_km)?;
        for pass in &mut passes {
            match (&found, &loaded) {
                (Some(path), _) => pass.warn(TOOL, "kernels_from_volume", format!("no --kernels were given, so the volume's own were used: {}", path.display())),
                (_, None) => pass.warn(TOOL, "no_kernels", "without --kernels there is no geometry or location: occ-baseline will lack heights, and occ-bend rays"),
                _ => {}
            }
            pass.log(step.clone(), &[]);
        }
        Ok(passes)
    }
}

fn spread(result: Result<Vec<Record>>) -> Outcome {
    result.map_or_else(|error| vec![Err(error)], |records| records.into_iter().map(Ok).collect())
}

/// Turns observed frequencies into passes.
struct Work<'a> {
    pub catalog: &'a Catalog,
    pub link: &'a LinkArgs,
    pub model: &'a ModelArgs,
    pub predict: bool,
    pub ephemeris: Option<&'a dyn Ephemeris>,
    pub clock: &'a Clock,
}

impl Work<'_> {
    fn passes(&self, record: Record, distance_km: Option<Vec<f64>>) -> Result<Vec<Record>> {
        if !record.has(BANDS[0][0]) {
            bail!(
                "this is neither a request, which has `path`, nor a pass whose samples have a time and `observed_hz`"
            );
        }
        let is_predicted = self.predict || !(record.has(BANDS[0][1]) || record.has(BANDS[0][2]));
        let (all_times, observed) =
            (doppler::times(&record, self.clock)?, record.require(BANDS[0][0])?);
        let given = if is_predicted { None } else { given_prediction(&record, 0)? };
        let mut rows = sorted_rows(&[&all_times, &observed, given.as_ref().unwrap_or(&observed)]);
        rows.dedup_by(|later, earlier| all_times[*later] - all_times[*earlier] < 1e-6);
        ensure!(!rows.is_empty(), "no sample has a time and its frequencies: all are fill");
        let (mut record, times) = (record.select(&rows), gather(&all_times, &rows));
        let given = [given_prediction(&record, 0)?, given_prediction(&record, 1)?];
        let warnings = record.take_unreported();
        record.rewind(Stage::Residuals)?;
        warnings.into_iter().for_each(|warning| record.warn(TOOL, &warning.code, warning.message));
        if !record.has("utc") {
            record.set_values("utc", times.iter().map(|&et| self.clock.format(et)));
        }
        record.set_numbers("et_s", times.clone());

        let mut link = self.link.resolve(&mut record, self.catalog, doppler::step_s(&all_times))?;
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
            prediction::predict(self, &mut record, &mut link, scene, &body)?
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
