//! The quantities that are compared, and their fields.

use occ_record::sample;
use std::ops::Index;

/// The natural variation that is allowed for between quiet passes. Like the
/// allowances below, it is a round choice, which enough controls overrule.
pub const USUAL_VARIABILITY_K: f64 = 5.0;
/// The electrons that quiet air below the ionosphere may hold, and the share by
/// which the ionosphere itself varies.
const QUIET_ELECTRONS_M3: f64 = 3e8;
const IONOSPHERE_VARIABILITY: f64 = 0.2;
/// Density and pressure vary by the share that the temperature does, of about this.
const TYPICAL_TEMPERATURE_K: f64 = 180.0;
/// They vary by as much again with each step of this height, about two scale
/// heights, as the differences in temperature below add up.
const GROWTH_KM: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Temperature,
    Density,
    Pressure,
    Electrons,
}

/// The names of one quantity's sample fields.
pub struct QuantityFields {
    pub value: &'static str,
    pub sigma: &'static str,
    pub spread: &'static str,
    pub reference: &'static str,
    pub difference: &'static str,
    pub difference_sigma: &'static str,
}

impl Quantity {
    pub const ALL: [Self; 4] = [Self::Temperature, Self::Density, Self::Pressure, Self::Electrons];

    /// The natural standard deviation that is allowed for, about a reference's `value`.
    pub fn allowance(self, variability_k: f64, km: f64, value: f64) -> f64 {
        match self {
            Self::Temperature => variability_k,
            Self::Electrons => {
                let share = (variability_k / USUAL_VARIABILITY_K).min(1.0);
                (QUIET_ELECTRONS_M3 + IONOSPHERE_VARIABILITY * value.abs()) * share
            }
            Self::Density | Self::Pressure => {
                value * variability_k / TYPICAL_TEMPERATURE_K * (1.0 + km.max(0.0) / GROWTH_KM)
            }
        }
    }

    pub fn fields(self) -> QuantityFields {
        match self {
            Self::Temperature => QuantityFields {
                value: sample::TEMPERATURE_K,
                sigma: sample::TEMPERATURE_SIGMA_K,
                spread: sample::TEMPERATURE_SPREAD_K,
                reference: sample::REFERENCE_TEMPERATURE_K,
                difference: sample::TEMPERATURE_DIFFERENCE_K,
                difference_sigma: sample::TEMPERATURE_DIFFERENCE_SIGMA_K,
            },
            Self::Density => QuantityFields {
                value: sample::NUMBER_DENSITY_M3,
                sigma: sample::NUMBER_DENSITY_SIGMA_M3,
                spread: sample::NUMBER_DENSITY_SPREAD_M3,
                reference: sample::REFERENCE_NUMBER_DENSITY_M3,
                difference: sample::NUMBER_DENSITY_DIFFERENCE_M3,
                difference_sigma: sample::NUMBER_DENSITY_DIFFERENCE_SIGMA_M3,
            },
            Self::Pressure => QuantityFields {
                value: sample::PRESSURE_PA,
                sigma: sample::PRESSURE_SIGMA_PA,
                spread: sample::PRESSURE_SPREAD_PA,
                reference: sample::REFERENCE_PRESSURE_PA,
                difference: sample::PRESSURE_DIFFERENCE_PA,
                difference_sigma: sample::PRESSURE_DIFFERENCE_SIGMA_PA,
            },
            Self::Electrons => QuantityFields {
                value: sample::ELECTRON_DENSITY_M3,
                sigma: sample::ELECTRON_DENSITY_SIGMA_M3,
                spread: sample::ELECTRON_DENSITY_SPREAD_M3,
                reference: sample::REFERENCE_ELECTRON_DENSITY_M3,
                difference: sample::ELECTRON_DENSITY_DIFFERENCE_M3,
                difference_sigma: sample::ELECTRON_DENSITY_DIFFERENCE_SIGMA_M3,
            },
        }
    }
}

/// One value for each quantity.
#[derive(Clone, Default)]
pub struct ByQuantity<T> {
    temperature: T,
    density: T,
    pressure: T,
    electrons: T,
}

impl<T> ByQuantity<T> {
    pub fn try_new(value: impl Fn(Quantity) -> anyhow::Result<T>) -> anyhow::Result<Self> {
        Ok(Self {
            temperature: value(Quantity::Temperature)?,
            density: value(Quantity::Density)?,
            pressure: value(Quantity::Pressure)?,
            electrons: value(Quantity::Electrons)?,
        })
    }
}

impl<T> Index<Quantity> for ByQuantity<T> {
    type Output = T;

    fn index(&self, quantity: Quantity) -> &T {
        match quantity {
            Quantity::Temperature => &self.temperature,
            Quantity::Density => &self.density,
            Quantity::Pressure => &self.pressure,
            Quantity::Electrons => &self.electrons,
        }
    }
}
