//! Fitting sunlit layers to measured bending.
//!
//! The data are the means of the bending between the fan's rays. Besides the layers they hold
//! noise, what is left of the baseline, and electrons that do not follow the Sun. All of those
//! go into the data's covariance, and the layers are found by Gauss-Newton steps from a prior.

use super::layers::{Layer, Layers};
use super::rays::Fan;
use crate::PhysicsError;
use crate::ionosphere::Column;
use nalgebra::{DMatrix, DVector, SVector};

/// The state counts in the prior's standard deviations: for each layer the logarithm of its
/// peak, its radius and the logarithm of its scale height, and last the power.
type State = SVector<f64, 10>;

/// The lower layer and the topside against the main layer: the ratio of their peaks, their
/// distance in its usual scale height, and the ratio of their scale heights. These are round
/// figures for Mars's M1 layer and for the part of its topside that a Chapman layer lacks.
const USUAL: [[f64; 3]; 3] = [[1.0, 0.0, 1.0], [0.33, -2.0, 0.55], [0.04, 4.5, 2.0]];
/// The prior's spread of the main layer's three values, and of the others' against them.
const SPREAD: [[f64; 3]; 3] = [[0.4, 1.1, 0.25], [0.6, 0.45, 0.25], [1.0, 1.8, 0.3]];
const POWER_SPREAD: f64 = 0.05;
/// Electrons that do not follow the Sun: anywhere, and in the layers as a part of their peak.
const UNLIT_M3: f64 = 1e9;
const UNLIT_SHARE: f64 = 0.04;
/// One band cannot see that the dense air is clear, so it must allow for a particle event's.
const EVENT_M3: f64 = 4e9;
/// The part of each mean that the fan's sums and the layers' form may miss.
const MISFIT: f64 = 0.003;

/// The neutral air in a single band's bending.
#[derive(Clone, Copy, Debug)]
pub struct Air {
    /// Lower rays are not used.
    pub impact_km: f64,
    /// Its usual bending there, which may be wrong by as much, and its scale height.
    pub bending_m3: f64,
    pub scale_km: f64,
}

/// The bending of a pass's rays, which run upwards.
#[derive(Clone, Copy)]
pub struct Measured<'a> {
    pub impact_km: &'a [f64],
    pub bending_m3: &'a [f64],
    /// The noise of one ray, and the size of an offset or a drift that all of them may have.
    pub noise_m3: f64,
    pub drift_m3: f64,
    pub air: Option<Air>,
}

#[derive(Clone, Copy, Debug)]
pub struct Fit {
    pub layers: Layers,
    /// The relative error of their size. It is large where the Sun has nearly set.
    pub size_error: f64,
}

/// The layers that explain the bending. `None` if too few rays cross them.
///
/// # Errors
/// The bending is not finite.
pub fn fit(fan: &Fan, measured: Measured, usual: &Layer) -> Result<Option<Fit>, PhysicsError> {
    const MOST_STEPS: usize = 12;
    /// No ionosphere lies more standard deviations from the prior, and junk must not take it there.
    const FURTHEST: f64 = 8.0;
    const SINGULAR: PhysicsError = PhysicsError::Singular("the sunlit layers");
    let Some(data) = Data::new(fan, &measured, usual) else { return Ok(None) };
    let whitener = data.covariance(&measured, usual).cholesky().ok_or(SINGULAR)?;
    let trial = |state: State| {
        let mut both = data.misfit_and_slopes(fan, &layers(&state, usual), usual);
        whitener.l_dirty().solve_lower_triangular_mut(&mut both);
        let (misfit, slopes) = (both.column(0), both.fixed_columns::<10>(1));
        let information = slopes.tr_mul(&slopes) + nalgebra::SMatrix::identity();
        (
            state,
            misfit.norm_squared() + state.norm_squared(),
            slopes.tr_mul(&misfit) - state,
            information,
        )
    };
    let (mut best, mut reach) = (trial(data.first_guess(fan, usual)), 1.5);
    for _ in 0..MOST_STEPS {
        let (state, cost, pull, information) = &best;
        let step = information.cholesky().ok_or(SINGULAR)?.solve(pull);
        if step.dot(pull) < 0.5 + 0.01 * cost {
            break;
        }
        let next = state + step * (reach / step.amax()).min(1.0);
        let next = trial(next.map(|own| own.clamp(-FURTHEST, FURTHEST)));
        if next.1 < *cost {
            best = next;
        } else {
            reach = reach.min(step.amax()) / 3.0;
        }
    }
    let variance = best.3.cholesky().ok_or(SINGULAR)?.inverse()[(0, 0)];
    // By day the size trades against the power, whose error is counted apart.
    let is_dark = fan.cos_zenith < 0.0;
    let size_error = if is_dark { SPREAD[0][0] * variance.sqrt() } else { 0.0 };
    Ok(Some(Fit { layers: layers(&best.0, usual), size_error }))
}

fn layers(state: &State, usual: &Layer) -> Layers {
    let layer = |own: usize| {
        let moved = |part: usize| {
            SPREAD[0][part] * state[part]
                + if own > 0 { SPREAD[own][part] * state[3 * own + part] } else { 0.0 }
        };
        Layer {
            peak_m3: usual.peak_m3 * USUAL[own][0] * moved(0).exp(),
            radius_km: usual.radius_km + usual.scale_km * (USUAL[own][1] + moved(1)),
            scale_km: usual.scale_km * USUAL[own][2] * moved(2).exp(),
        }
    };
    Layers { each: std::array::from_fn(layer), power: 0.5 + POWER_SPREAD * state[9] }
}

/// The mean bending between one of the fan's rays and the next.
struct Bin {
    ray: usize,
    edges_km: [f64; 2],
    count: f64,
    bending_m3: f64,
}

struct Data {
    bins: Vec<Bin>,
    /// The impact parameter of the largest content, and about the electron density there.
    peak: (f64, f64),
    /// The electrons that are more than the Sun could make there.
    unlit_m3: f64,
}

impl Air {
    fn at(&self, [low_km, high_km]: [f64; 2]) -> f64 {
        self.bending_m3 * ((self.impact_km - (low_km + high_km) / 2.0) / self.scale_km).exp()
    }
}

impl Data {
    fn new(fan: &Fan, measured: &Measured, usual: &Layer) -> Option<Self> {
        let column = Column::new(measured.impact_km, measured.bending_m3);
        let bin = |(ray, edges): (usize, &[f64])| {
            let edges_km = [edges[0], edges[1]];
            let [first, end] =
                edges_km.map(|km| measured.impact_km.partition_point(|&own| own < km));
            let is_used = end > first && measured.air.is_none_or(|air| edges[0] >= air.impact_km);
            let bending_m3 =
                column.mean(edges_km) - measured.air.map_or(0.0, |air| air.at(edges_km));
            is_used.then_some(Bin { ray, edges_km, count: (end - first) as f64, bending_m3 })
        };
        let bins: Vec<Bin> = fan.impact_km.windows(2).enumerate().filter_map(bin).collect();
        let layers_km =
            usual.radius_km - 2.0 * usual.scale_km..usual.radius_km + 9.0 * usual.scale_km;
        let (mut content, mut peak, mut inside) = (0.0, (usual.radius_km, 0.0), 0);
        for bin in bins.iter().rev().filter(|bin| layers_km.contains(&bin.edges_km[0])) {
            content += bin.bending_m3 * (bin.edges_km[1] - bin.edges_km[0]);
            inside += 1;
            // A ray that grazes a layer's peak runs some 4 √(rH) through it.
            let m3 = content / (4.0 * (usual.radius_km * usual.scale_km).sqrt());
            peak = if m3 > peak.1 { (bin.edges_km[0], m3) } else { peak };
        }
        let unlit_m3 = (peak.1 - 3.0 * usual.peak_at(fan.cos_zenith).1).max(0.0);
        (inside >= 6).then_some(Self { bins, peak, unlit_m3 })
    }

    /// The usual layers, with the main one brought to the peak that is seen by day.
    fn first_guess(&self, fan: &Fan, usual: &Layer) -> State {
        let (radius_km, peak_m3) = usual.peak_at(fan.cos_zenith);
        let mut state = State::zeros();
        if fan.cos_zenith > -0.05 {
            state[0] = ((self.peak.1 / peak_m3).ln() / SPREAD[0][0]).clamp(-8.0, 3.0);
            state[1] = (((self.peak.0 - radius_km) / usual.scale_km + 0.7) / SPREAD[0][1])
                .clamp(-1.5, 1.5);
        }
        state
    }

    /// Of all that the bins hold besides the sunlit layers.
    fn covariance(&self, measured: &Measured, usual: &Layer) -> DMatrix<f64> {
        let largest_m3 =
            self.bins.iter().fold(0.0, |most: f64, bin| most.max(bin.bending_m3.abs()));
        // Electrons that are not the Sun's may have any fine structure.
        let misfit = MISFIT.hypot(0.5 * self.unlit_m3 / self.peak.1.max(1.0));
        let variance = |bin: &Bin| {
            measured.noise_m3.powi(2) / bin.count
                + misfit.powi(2) * (bin.bending_m3.powi(2) + (0.1 * largest_m3).powi(2))
                + 1.0
        };
        let shapes = self.other_shapes(measured, usual);
        let own = DVector::from_iterator(self.bins.len(), self.bins.iter().map(variance));
        &shapes * shapes.transpose() + DMatrix::from_diagonal(&own)
    }

    /// As columns, each with its usual size: spherical shells of electrons from above the dense
    /// air upwards, an offset, a drift, and the air.
    fn other_shapes(&self, measured: &Measured, usual: &Layer) -> DMatrix<f64> {
        let mut columns: Vec<DVector<f64>> = Vec::new();
        let mut add = |of: &dyn Fn([f64; 2]) -> f64| {
            columns.push(DVector::from_iterator(
                self.bins.len(),
                self.bins.iter().map(|bin| of(bin.edges_km)),
            ));
        };
        let width = |z: f64| 1.5 + 0.3 * (z - 4.0).max(0.0);
        for z in std::iter::successors(Some(-7.5), |z| Some(z + width(*z) / 2.0))
            .take_while(|&z| z < 30.0)
        {
            let in_layers =
                (UNLIT_SHARE * self.peak.1 + self.unlit_m3) * ((z + 3.0) / 2.5).clamp(0.0, 1.0);
            let anywhere = if z < -3.0 && measured.air.is_some() { EVENT_M3 } else { UNLIT_M3 };
            let size_m3 = anywhere.hypot(in_layers) * (-(z - 5.0).max(0.0) / 5.5).exp();
            let shell = Shell {
                radius_km: usual.radius_km + z * usual.scale_km,
                half_km: width(z) * usual.scale_km,
            };
            add(&|[low, high]| {
                size_m3 * (shell.content_km(low) - shell.content_km(high)) / (high - low)
            });
        }
        add(&|_| measured.drift_m3);
        add(&|[low, _]| measured.drift_m3 * (low - usual.radius_km) / (20.0 * usual.scale_km));
        add(&|edges_km| measured.air.map_or(0.0, |air| air.at(edges_km)));
        DMatrix::from_columns(&columns)
    }

    /// What the layers leave of each bin, and then the model's derivatives with the state.
    fn misfit_and_slopes(&self, fan: &Fan, layers: &Layers, usual: &Layer) -> DMatrix<f64> {
        let content = |ray: usize| {
            let mut row = SVector::<f64, 11>::zeros();
            for (own, layer) in layers.each.iter().enumerate() {
                let [value, per_km, per_log_scale, per_power] =
                    fan.content(ray, layer, layers.power);
                (row[0], row[10]) = (row[0] + value, row[10] + POWER_SPREAD * per_power);
                for (part, slope) in
                    [value, per_km * usual.scale_km, per_log_scale].into_iter().enumerate()
                {
                    row[1 + part] += SPREAD[0][part] * slope;
                    row[1 + 3 * own + part] +=
                        if own > 0 { SPREAD[own][part] * slope } else { 0.0 };
                }
            }
            row
        };
        let first = self.bins[0].ray;
        let contents: Vec<_> = (first..fan.impact_km.len()).map(content).collect();
        DMatrix::from_fn(self.bins.len(), 11, |row, column| {
            let Bin { ray, edges_km: [low, high], bending_m3, .. } = self.bins[row];
            let slope =
                (contents[ray - first][column] - contents[ray - first + 1][column]) / (high - low);
            if column == 0 { bending_m3 - slope } else { slope }
        })
    }
}

/// A spherical shell whose density falls in straight lines from 1 at its middle.
struct Shell {
    radius_km: f64,
    half_km: f64,
}

impl Shell {
    /// Along a ray. A density that grows as the depth d below a radius gives (4/3) √(2r) d^(3/2).
    fn content_km(&self, impact_km: f64) -> f64 {
        let ramp = |halves: f64| {
            let depth_km = (self.radius_km + halves * self.half_km - impact_km).max(0.0);
            depth_km * depth_km.sqrt()
        };
        4.0 / 3.0 * (2.0 * self.radius_km).sqrt() * (ramp(1.0) - 2.0 * ramp(0.0) + ramp(-1.0))
            / self.half_km
    }
}
