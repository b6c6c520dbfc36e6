//! `occ-abel`.

use super::parts::{self, BENDING, REFRACTIVITY};
use super::{Filter, Shared, sorted_rows};
use crate::catalog::{Body, Catalog};
use crate::flags;
use anyhow::{Result, ensure};
use occ_physics::abel;
use occ_physics::numerics::{Smoother, gaps, gather};
use occ_stream::{Record, Stage, Step};
use serde::{Deserialize, Serialize};

/// The criticality past which a warning is due, and past which rays are not trusted.
const NEAR_CRITICAL: f64 = 0.7;
const CRITICAL: f64 = 0.95;

/// Turn bending angles into refractivity.
#[derive(clap::Parser, Clone, Serialize, Deserialize)]
#[command(name = "occ-abel", version)]
#[command(
    after_help = "Example:\n  occ-bend < baseline.ndjson | occ-abel | jq -r '.samples[] | [.altitude_km, .refractivity] | @csv'"
)]
pub struct Args {
    /// Inversion method
    #[arg(long, value_enum, default_value = "abel")]
    pub method: Method,
    /// Smooth to this vertical resolution (full width at half maximum)
    #[arg(long, value_name = "KM", value_parser = flags::positive)]
    pub resolution_km: Option<f64>,
    #[command(flatten)]
    #[serde(skip)]
    shared: Shared,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// The Abel integral
    Abel,
    /// Peel off one layer at a time; slow for long passes
    Layers,
    /// The Abel integral term by term; slow, and only a check on `abel`
    Direct,
}

/// The record field `inversion`.
#[derive(Serialize)]
struct InversionInfo {
    rays: usize,
    /// The altitudes of the rays on each side of each gap.
    gaps_km: Vec<[f64; 2]>,
}

pub fn main() -> std::process::ExitCode {
    super::run::<Args>()
}

impl Filter for Args {
    const TOOL: &'static str = "occ-abel";

    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn apply(&self, record: &mut Record, catalog: &Catalog) -> Result<()> {
        let body = catalog.body_of(record)?;
        let impact = record.require("impact_km")?;
        let bending = parts::read(record, BENDING, "occ-bend", |row| {
            impact[row] < body.radius_km + body.ionosphere_base_km
        })?;
        let rows = sorted_rows(&[&impact, &bending.main]);
        let impact_km = gather(&impact, &rows);
        ensure!(
            rows.len() >= 2,
            "only {} samples have both `impact_km` and `bending_rad`, and at least 2 are needed",
            rows.len()
        );
        ensure!(
            impact_km[0] > 0.0,
            "`impact_km` must be positive: it is measured from the planet's centre"
        );
        ensure!(
            rows.iter().all(|&row| bending.main[row].abs() < 2.0),
            "`bending_rad` reaches 2 or more; is it in radians?"
        );
        let main = self.invert(&impact_km, gather(&bending.main, &rows))?;
        let plasma = bending
            .plasma
            .map(|plasma| self.invert(&impact_km, gather(&plasma, &rows)))
            .transpose()?;
        let whole = plasma.as_ref().map_or_else(
            || main.clone(),
            |plasma| main.iter().zip(plasma).map(|(a, b)| a + b).collect(),
        );
        let radius_km: Vec<f64> = impact_km
            .iter()
            .zip(&whole)
            .map(|(&a, &refractivity)| abel::radius_km(a, refractivity))
            .collect();
        let altitude_km: Vec<f64> =
            radius_km.iter().map(|radius| radius - body.radius_km).collect();

        record.rewind(Stage::Abel)?;
        let lowest = stop_at_critical_refraction(record, &body, &impact_km, &radius_km);
        let mut write =
            |field: &str, values: &[f64]| record.scatter(field, &rows[lowest..], &values[lowest..]);
        write("radius_km", &radius_km);
        write("altitude_km", &altitude_km);
        write(REFRACTIVITY[0], &whole);
        if let Some(plasma) = &plasma {
            write(REFRACTIVITY[1], &main);
            write(REFRACTIVITY[2], plasma);
        }
        let gaps_km =
            gaps(&impact_km).into_iter().map(|low| [altitude_km[low], altitude_km[low + 1]]);
        let gaps_km: Vec<[f64; 2]> = gaps_km.filter(|[low, high]| high - low > 1.0).collect();
        let inside = gaps_km.iter().filter(|[low, _]| *low < body.ionosphere_top_km);
        if let Some([low, high]) =
            inside.clone().max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))
        {
            let message = format!(
                "gaps in the atmosphere were bridged: {}, the widest from {low:.1} to {high:.1} km",
                inside.count()
            );
            record.warn(Self::TOOL, "gap", message);
        }
        record.set("inversion", &InversionInfo { rays: rows.len() - lowest, gaps_km });
        record.log(
            Step::new(Self::TOOL, self),
            &["radius_km", REFRACTIVITY[0], REFRACTIVITY[1], REFRACTIVITY[2]],
        );
        Ok(())
    }
}

impl Args {
    fn invert(&self, impact_km: &[f64], mut bending_rad: Vec<f64>) -> Result<Vec<f64>> {
        if let Some(resolution) = self.resolution_km {
            bending_rad = Smoother::new(impact_km, resolution).apply(&bending_rad);
        }
        let method = match self.method {
            Method::Abel => abel::Method::Abel,
            Method::Layers => abel::Method::Layers,
            Method::Direct => abel::Method::Direct,
        };
        // Rays above the last that is bent add nothing.
        let bent = bending_rad.iter().rposition(|&angle| angle != 0.0).map_or(0, |last| last + 8);
        let used = if bent >= 16 { bent.min(impact_km.len()) } else { impact_km.len() };
        let mut refractivity =
            abel::refractivity(&impact_km[..used], &bending_rad[..used], method)?;
        refractivity.resize(impact_km.len(), 0.0);
        Ok(refractivity)
    }
}

/// The lowest ray that is above critical refraction.
fn stop_at_critical_refraction(
    record: &mut Record,
    body: &Body,
    impact_km: &[f64],
    radius_km: &[f64],
) -> usize {
    const SPAN_KM: f64 = 0.5;
    let (mut lowest, mut worst, mut high) = (0, 0.0, impact_km.len() - 1);
    for low in (0..high).rev() {
        if radius_km[high] - radius_km[low] < SPAN_KM {
            continue;
        }
        let criticality =
            abel::criticality([impact_km[low], impact_km[high]], [radius_km[low], radius_km[high]]);
        worst = criticality.max(worst);
        if criticality > CRITICAL {
            lowest = high;
            break;
        }
        high = low;
    }
    if worst > NEAR_CRITICAL {
        let km = radius_km[lowest] - body.radius_km;
        record.warn(Args::TOOL, "critical_refraction", format!("refraction is close to critical, and the profile stops at {km:.1} km: no ray comes back from much lower"));
    }
    lowest
}
