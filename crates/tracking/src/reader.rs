//! From paths, requests and records to passes, with their kernels and history.

use crate::jobs::{self, Job};
use crate::kernels::{self, Loaded};
use crate::link::LinkSettings;
use crate::names::TOOL;
use crate::prediction::PredictionSettings;
use crate::raw::Raw;
use crate::work::Work;
use anyhow::{Context, Result};
use occ_geometry::Ephemeris;
use occ_record::Catalog;
use occ_stream::{Outcome, Record, Step};
use occ_time::Clock;
use std::path::PathBuf;

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// SPICE meta-kernels, kernels or folders of them. With none, a volume's own are used.
    pub kernels: Vec<PathBuf>,
    /// Compute the predicted frequency from the kernels, although the input has one.
    pub predict: bool,
    pub link: LinkSettings,
    pub prediction: PredictionSettings,
}

pub struct Reader<'a> {
    settings: &'a Settings,
    catalog: &'a Catalog,
    step: Step,
}

impl<'a> Reader<'a> {
    /// `step` goes into each pass's history, with the files that the pass came from.
    pub fn new(settings: &'a Settings, catalog: &'a Catalog, step: Step) -> Self {
        Self { settings, catalog, step }
    }

    /// The passes of one of the jobs that [`plan`](crate::plan) gives.
    pub fn read(&self, job: Result<Job>) -> Outcome {
        self.run(job, &self.settings.kernels)
    }

    /// The passes that a request names, or that a record of frequencies holds.
    pub fn answer(&self, record: Record) -> Outcome {
        let paths = |key: &str| {
            let one = record.get::<PathBuf>(key).map(|path| path.map(|path| vec![path]));
            one.or_else(|_| record.get::<Vec<PathBuf>>(key))
        };
        let (paths, kernels) = match (paths("path"), paths("kernels")) {
            (Ok(paths), Ok(kernels)) => {
                (paths, kernels.unwrap_or_else(|| self.settings.kernels.clone()))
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

    fn run(&self, job: Result<Job>, kernels: &[PathBuf]) -> Outcome {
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
        let mut step = self.step.clone();
        step.inputs = raw.inputs;
        step.kernels = loaded.as_ref().map(|loaded| loaded.inputs.clone()).unwrap_or_default();
        let default_clock = Clock::default();
        let work = Work {
            catalog: self.catalog,
            link: &self.settings.link,
            model: &self.settings.prediction,
            predict: self.settings.predict,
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
