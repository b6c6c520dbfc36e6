//! The list of figures, and the choice of them that makes an overview.

mod air;
mod diagnosis;
mod differences;
mod doppler;
mod electrons;
mod rays;
mod timeline;

use super::sketch::NoData;
use super::subject::Subject;
use anyhow::{Result, ensure};
use occ_figures::Panel;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Figure {
    /// Blackouts, events and passes against date
    Timeline,
    /// Sky frequency against time
    Frequency,
    /// Signal level against time
    Signal,
    /// Doppler residual against time
    #[cfg_attr(feature = "clap", value(alias = "residuals"))]
    Residual,
    /// Doppler residual against the straight ray's height
    ResidualHeight,
    /// The residual before and after the baseline is subtracted (two panels)
    Baseline,
    /// Bending angle
    Bending,
    /// Refractivity
    Refractivity,
    /// Refractivity at 60-120 km
    RefractivityZoom,
    /// Electron density, with its error and the noise band
    #[cfg_attr(feature = "clap", value(alias = "electron-density"))]
    Electrons,
    /// Electron density at 30-100 km
    ElectronsZoom,
    /// Neutral number density
    Density,
    /// Neutral mass density
    MassDensity,
    /// Pressure, for three boundary temperatures
    Pressure,
    /// Temperature, for three boundary temperatures
    Temperature,
    /// Density and pressure scale heights
    ScaleHeight,
    /// The temperature's error by source, for the first pass
    ErrorBudget,
    /// Temperature against a model or other reference
    #[cfg_attr(feature = "clap", value(alias = "reference"))]
    Model,
    /// Temperature less the reference's
    TemperatureDifference,
    /// Neutral density less the reference's, in per cent
    DensityDifference,
    /// Pressure less the reference's, in per cent
    PressureDifference,
    /// Electron density less the reference's
    ElectronsDifference,
    /// The electron density that would mimic a warming in one band
    Mimic,
    /// The baseline with its anchors, the noise, the grade, and all that was cut or mended (a page)
    Diagnosis,
}

impl Figure {
    /// The figure's panels.
    pub(crate) fn panels(self, subject: &Subject) -> Result<Vec<Panel>, NoData> {
        let panel = match self {
            Self::Baseline => return doppler::baseline(subject),
            Self::Diagnosis => return diagnosis::panels(subject),
            Self::Timeline => timeline::timeline,
            Self::Frequency => doppler::frequency,
            Self::Signal => doppler::signal,
            Self::Residual => doppler::against_time,
            Self::ResidualHeight => doppler::against_height,
            Self::Bending => rays::bending,
            Self::Refractivity => rays::refractivity,
            Self::RefractivityZoom => rays::refractivity_zoom,
            Self::Electrons => electrons::whole,
            Self::ElectronsZoom => electrons::zoom,
            Self::Density => air::density,
            Self::MassDensity => air::mass_density,
            Self::Pressure => air::pressure,
            Self::Temperature => air::temperature,
            Self::ScaleHeight => air::scale_height,
            Self::ErrorBudget => air::error_budget,
            Self::Model => differences::model,
            Self::TemperatureDifference => differences::temperature,
            Self::DensityDifference => differences::density,
            Self::PressureDifference => differences::pressure,
            Self::ElectronsDifference => differences::electrons,
            Self::Mimic => differences::mimic,
        };
        Ok(vec![panel(subject)?])
    }

    /// The panels of those `figures` for which there are data.
    pub(crate) fn available(figures: &[Self], subject: &Subject) -> Vec<Panel> {
        let panels = |figure: &Self| figure.panels(subject).unwrap_or_else(|NoData(_)| Vec::new());
        figures.iter().flat_map(panels).collect()
    }
}

/// The name that `--figure` takes, such as `residual-height`.
impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, letter) in format!("{self:?}").char_indices() {
            let hyphen = if index > 0 && letter.is_uppercase() { "-" } else { "" };
            write!(f, "{hyphen}{}", letter.to_ascii_lowercase())?;
        }
        Ok(())
    }
}

/// The most telling figures that fit a page, in the order of the pipe.
pub fn overview(subject: &Subject) -> Result<Vec<Panel>> {
    use Figure::*;
    #[rustfmt::skip]
    const BY_WORTH: [Figure; 19] = [
        Temperature, Electrons, TemperatureDifference, ElectronsDifference, DensityDifference,
        Model, Residual, Bending, Refractivity, Density, Pressure, ResidualHeight, ElectronsZoom,
        Baseline, RefractivityZoom, ScaleHeight, Signal, Frequency, MassDensity,
    ];
    let is_compared = subject.passes.iter().any(|pass| pass.results.comparison.is_some());
    // Rows of four panels: three with the differences, or else two.
    let mut room = if is_compared { 12 } else { 8 };
    let mut chosen = Vec::new();
    for figure in BY_WORTH {
        let panels = if room > 0 { Figure::available(&[figure], subject) } else { Vec::new() };
        if panels.len() <= room {
            room -= panels.len();
            chosen.push((figure, panels));
        }
    }
    if !subject.events.is_empty() {
        chosen.push((Timeline, Figure::available(&[Timeline], subject)));
    }
    chosen.sort_by_key(|&(figure, _)| figure);
    let panels: Vec<_> = chosen.into_iter().flat_map(|(_, panels)| panels).collect();
    ensure!(
        !panels.is_empty(),
        "nothing to draw: no record has a known field beside `et_s` or `altitude_km`; \
         make records with occ-residuals, occ-simulate or occ-import"
    );
    Ok(panels)
}
