//! `occ-uncert`.

mod audit;
mod info;
mod neutral;
mod plasma;
mod replay;
mod retrieved;
mod withers;

pub use info::{LayerCovariance, UncertaintyInfo};

use super::{Filter, Shared};
use crate::catalog::Catalog;
use crate::flags;
use anyhow::Result;
use occ_physics::errors::{BySource, Source};
use occ_stream::{Record, Stage, Step, fields};
use retrieved::Retrieved;
use serde::{Deserialize, Serialize};

/// The names of the sources, in the order of [`Source::ALL`].
const SOURCES: [&str; 9] =
    ["noise", "baseline", "gaps", "prior", "boundary", "orbit", "gravity", "kappa", "mass"];

/// Add standard errors to a profile, and each source's share of them.
#[derive(clap::Parser, Clone, Serialize, Deserialize)]
#[command(name = "occ-uncert", version)]
#[command(
    after_help = "Example:\n  occ-thermo < abel.ndjson | occ-uncert | jq -r '.samples[] | select(.temperature_k) | [.altitude_km, .temperature_k, .temperature_sigma_k] | @csv'"
)]
pub struct Args {
    /// How the Doppler noise is carried through the stages
    #[arg(long, value_enum, default_value = "covariance")]
    pub method: Method,
    /// Count only these sources of error [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = SOURCES, default_values = SOURCES, hide_default_value = true)]
    pub sources: Vec<String>,
    /// Also write the covariance matrices of the levels
    #[arg(long)]
    pub covariance: bool,
    /// Also report how the profile moves with the baseline's offset and slope
    #[arg(long)]
    pub stability: bool,
    /// Compute every level's error, instead of interpolating where it is smooth
    #[arg(long)]
    pub exact: bool,
    /// Monte Carlo draws
    #[arg(long, value_name = "N", default_value = "200", value_parser = clap::value_parser!(u32).range(2..=100_000))]
    pub draws: u32,
    /// Their seed
    #[arg(long, default_value = "1")]
    pub seed: u64,
    /// Error of an imposed top temperature [default: 20 on Mars]
    #[arg(long, value_name = "K", value_parser = flags::not_negative, help_heading = "Standard errors")]
    pub boundary_k: Option<f64>,
    /// Spread of real temperatures about the prior
    #[arg(long, value_name = "K", default_value = "15", value_parser = flags::not_negative, help_heading = "Standard errors")]
    pub variability_k: f64,
    /// Error of the altitude, from the orbit
    #[arg(long, value_name = "KM", default_value = "0.05", value_parser = flags::not_negative, help_heading = "Standard errors")]
    pub altitude_error_km: f64,
    /// Relative error of the ray's vertical speed, from the orbit
    #[arg(long, value_name = "X", default_value = "0.0001", value_parser = flags::not_negative, help_heading = "Standard errors")]
    pub speed_error: f64,
    /// Relative error of gravity, besides the planet's flattening
    #[arg(long, value_name = "X", default_value = "0.0005", value_parser = flags::not_negative, help_heading = "Standard errors")]
    pub gravity_error: f64,
    /// Relative error of the refractive volume κ
    #[arg(long, value_name = "X", default_value = "0.003", value_parser = flags::not_negative, help_heading = "Standard errors")]
    pub kappa_error: f64,
    /// Relative error of the mean molecular mass
    #[arg(long, value_name = "X", default_value = "0.002", value_parser = flags::not_negative, help_heading = "Standard errors")]
    pub mass_error: f64,
    #[command(flatten)]
    #[serde(skip)]
    shared: Shared,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    /// Linear propagation, with all correlations
    Covariance,
    /// Rerun the stages on residuals with fresh noise
    MonteCarlo,
    /// The rule of thumb of Withers (2010), meant for occ-thermo --prior none
    Withers,
}

/// Variances by source, at the levels from the bottom up.
#[derive(Default)]
struct Variances {
    /// At all levels.
    refractivity: Vec<BySource>,
    electrons: Vec<BySource>,
    /// Relative, up to the top of the neutral profile: density, pressure, temperature.
    neutral: Vec<[BySource; 3]>,
}

/// The neutral fields, their errors, and the stem of their shares.
const NEUTRAL: [[&str; 3]; 3] = [
    ["number_density_m3", "number_density_sigma_m3", "number_density"],
    ["pressure_pa", "pressure_sigma_pa", "pressure"],
    ["temperature_k", "temperature_sigma_k", "temperature"],
];

pub fn main() -> std::process::ExitCode {
    super::run::<Args>()
}

impl Filter for Args {
    const TOOL: &'static str = "occ-uncert";

    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn apply(&self, record: &mut Record, catalog: &Catalog) -> Result<()> {
        record.rewind(Stage::Uncert)?;
        let retrieved = Retrieved::read(record, catalog)?;
        let mut info = UncertaintyInfo {
            method: Some(self.method),
            unaccounted: audit::unaccounted(record, &retrieved),
            ..Default::default()
        };
        let mut variances = Variances::default();
        plasma::propagate(self, record, &retrieved, &mut variances, &mut info)?;
        neutral::propagate(self, record, &retrieved, &mut variances, &mut info)?;
        match self.method {
            Method::Covariance => {}
            Method::MonteCarlo => {
                replay::monte_carlo(self, record, catalog, &retrieved, &mut variances)?
            }
            Method::Withers => withers::replace_noise(&retrieved, &mut variances),
        }
        if self.stability {
            info.stability = Some(replay::stability(record, catalog, &retrieved)?);
        }

        let rows = &retrieved.levels.rows;
        let sigmas: Vec<f64> =
            variances.refractivity.iter().map(|variance| self.total(variance).sqrt()).collect();
        record.scatter("refractivity_sigma", rows, &sigmas);
        let present: Vec<f64> = retrieved
            .electrons
            .iter()
            .map(|density| if density.is_nan() { f64::NAN } else { 1.0 })
            .collect();
        self.write(
            record,
            rows,
            ("electron_density_sigma_m3", "electron_density"),
            &present,
            &variances.electrons,
        );
        for (quantity, [_, sigma, stem]) in NEUTRAL.into_iter().enumerate() {
            let relative: Vec<BySource> =
                variances.neutral.iter().map(|level| level[quantity]).collect();
            self.write(record, rows, (sigma, stem), &retrieved.neutral[quantity], &relative);
        }
        if !info.unaccounted.is_empty() {
            record.warn(
                Self::TOOL,
                "unaccounted",
                format!("the errors could not account for: {}", info.unaccounted.join("; ")),
            );
        }
        record.set("uncertainty", &info);
        let effective = Self { boundary_k: Some(self.boundary_k(&retrieved.body)), ..self.clone() };
        record.log(Step::new(Self::TOOL, &effective), &[]);
        Ok(())
    }
}

impl Args {
    fn counts(&self, source: Source) -> bool {
        self.sources.iter().any(|name| name == SOURCES[source as usize])
    }

    /// The sum over the sources that are counted.
    fn total(&self, by_source: &BySource) -> f64 {
        Source::ALL
            .into_iter()
            .filter(|&source| by_source[source as usize] != 0.0 && self.counts(source))
            .map(|source| by_source[source as usize])
            .sum::<f64>()
            + 0.0
    }

    /// The standard deviation of a temperature that may lie anywhere between the low and high cases.
    fn boundary_k(&self, body: &crate::catalog::Body) -> f64 {
        let [low, _, high] = body.top_temperatures_k;
        self.boundary_k.unwrap_or(((high - low).abs() / 12f64.sqrt()).round())
    }

    /// How far an interpolated variance may be off.
    fn tolerance(&self) -> f64 {
        if self.exact { 0.0 } else { 0.008 }
    }

    /// Writes an error, `scale` times the root of each variance, and its shares.
    fn write(
        &self,
        record: &mut Record,
        rows: &[usize],
        (field, stem): (&str, &str),
        scale: &[f64],
        variances: &[BySource],
    ) {
        let totals: Vec<f64> = variances
            .iter()
            .zip(scale)
            .map(|(variance, scale)| self.total(variance) + 0.0 * scale)
            .collect();
        record.scatter(
            field,
            rows,
            &totals
                .iter()
                .zip(scale)
                .map(|(total, scale)| total.sqrt() * scale.abs())
                .collect::<Vec<_>>(),
        );
        for source in Source::ALL.into_iter().filter(|&source| self.counts(source)) {
            let field = format!("{stem}_share_{}", SOURCES[source as usize]);
            let share = |(variance, total): (&BySource, &f64)| {
                (1e3 * variance[source as usize] / total).round() / 1e3 + 0.0
            };
            let shares: Vec<f64> = variances.iter().zip(&totals).map(share).collect();
            if fields::sample_field(&field).is_some() && shares.iter().any(|&share| share > 0.0) {
                record.scatter(&field, rows, &shares);
            }
        }
    }
}
