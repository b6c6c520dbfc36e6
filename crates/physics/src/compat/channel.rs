//! How Doppler noise reaches the refractivity.

use super::source::{BySource, Source};
use crate::PhysicsError;
use crate::abel::Kernel;
use crate::doppler::noise::{Correlation, Noise};
use crate::numerics::{Basis, add_scaled, dot};

/// A shape that a fit took out of the residuals: `shape` times the scalar
/// product of `weights` with the residuals.
#[derive(Clone, Debug)]
#[deprecated = "use the occ-retrieval crate"]
pub struct Removed {
    pub shape: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Removed {
    /// The terms of a least-squares polynomial.
    pub fn polynomial(
        time_s: &[f64],
        in_window: &[bool],
        degree: usize,
    ) -> Result<Vec<Self>, PhysicsError> {
        let basis = Basis::new(time_s, in_window, degree)?;
        Ok(basis
            .values
            .into_iter()
            .zip(basis.windowed)
            .map(|(shape, weights)| Self { shape, weights })
            .collect())
    }
}

/// One series of rays, from the lowest up, with the noise of its Doppler.
#[deprecated = "use the occ-retrieval crate"]
pub struct ChannelSpec {
    /// Never falling.
    pub impact_km: Vec<f64>,
    pub bending_rad: Vec<f64>,
    /// The noise of each bending angle; zero where bending is taken as zero.
    pub sigma_rad: Vec<f64>,
    /// Rising or falling.
    pub time_s: Vec<f64>,
    /// Only its correlation is used.
    pub noise: Noise,
    pub baseline: Vec<Removed>,
    /// The sum of the spreads that the stages took out by sharpening, beyond
    /// that of straight Abel segments, in km².
    pub sharpened_km2: f64,
    /// The resolution to which the bending was smoothed.
    pub smoothed_km: Option<f64>,
}

/// The linear model of one series of rays.
#[deprecated = "use the occ-retrieval crate"]
pub struct Channel {
    kernel: Kernel,
    sigma_rad: Vec<f64>,
    correlation: Correlation,
    baseline: Vec<Removed>,
    /// The correlation matrix times each baseline term's weights.
    baseline_noise: Vec<Vec<f64>>,
    /// The covariances of the baseline terms.
    baseline_covariance: Vec<Vec<f64>>,
    gap_errors_rad: Vec<f64>,
}

/// How one retrieved value responds to everything that is random in a channel.
#[derive(Clone, Debug, Default)]
#[deprecated = "use the occ-retrieval crate"]
pub struct Response {
    /// To each sample's noise, in standard deviations, before the baseline fit.
    samples: Vec<f64>,
    /// To the error within each gap.
    gaps: Vec<f64>,
}

impl Response {
    pub fn add(&mut self, factor: f64, other: &Self) {
        for (own, other) in [(&mut self.samples, &other.samples), (&mut self.gaps, &other.gaps)] {
            own.resize(own.len().max(other.len()), 0.0);
            add_scaled(own, factor, other);
        }
    }

    /// A weighted sum of responses.
    pub fn sum<'a>(terms: impl IntoIterator<Item = (f64, &'a Self)>) -> Self {
        let mut sum = Self::default();
        terms
            .into_iter()
            .filter(|(factor, _)| *factor != 0.0)
            .for_each(|(factor, term)| sum.add(factor, term));
        sum
    }
}

impl Channel {
    /// # Errors
    /// Fewer than two rays.
    pub fn new(spec: ChannelSpec) -> Result<Self, PhysicsError> {
        let noisy = spec.sigma_rad.iter().rposition(|&sigma| sigma != 0.0).unwrap_or(0) + 1;
        let kernel = Kernel::new(spec.impact_km, noisy, spec.sharpened_km2, spec.smoothed_km)?;
        let mut channel = Self {
            gap_errors_rad: kernel.gap_errors_rad(&spec.bending_rad),
            kernel,
            correlation: spec.noise.correlation(&spec.time_s),
            sigma_rad: spec.sigma_rad,
            baseline: Vec::new(),
            baseline_noise: Vec::new(),
            baseline_covariance: Vec::new(),
        };
        channel.remove(spec.baseline);
        Ok(channel)
    }

    /// Allows for further terms having been taken out of the residuals.
    pub fn remove(&mut self, terms: Vec<Removed>) {
        self.baseline_noise.extend(terms.iter().map(|term| self.correlation.times(&term.weights)));
        self.baseline.extend(terms);
        let row = |term: &Removed| {
            self.baseline_noise.iter().map(|noise| dot(&term.weights, noise)).collect()
        };
        self.baseline_covariance = self.baseline.iter().map(row).collect();
    }

    pub fn impact_km(&self) -> &[f64] {
        self.kernel.impact_km()
    }

    /// The rays next to gaps.
    pub fn gap_edges(&self) -> impl Iterator<Item = usize> + '_ {
        self.kernel.gaps().iter().flat_map(|&low| [low, low + 1])
    }

    /// The response of the refractivity at one ray.
    pub fn level(&self, ray: usize) -> Response {
        self.respond(self.kernel.level(ray))
    }

    /// The response of the mean refractivity between two impact parameters.
    pub fn layer(&self, layer_km: [f64; 2]) -> Response {
        self.respond(self.kernel.layer(layer_km))
    }

    fn respond(&self, per_rad: Vec<f64>) -> Response {
        let gaps = self.kernel.gaps().iter().zip(&self.gap_errors_rad);
        let gaps = gaps.map(|(&low, error)| error * (per_rad[low] + per_rad[low + 1])).collect();
        let mut samples = self.kernel.before_filters(&per_rad);
        samples.iter_mut().zip(&self.sigma_rad).for_each(|(weight, sigma)| *weight *= sigma);
        Response { samples, gaps }
    }

    /// The covariances of all pairs of responses, by source.
    pub fn covariances(&self, responses: &[&Response]) -> Vec<Vec<BySource>> {
        let project =
            |vectors: &mut dyn Iterator<Item = &Vec<f64>>, response: &Response| -> Vec<f64> {
                vectors.map(|vector| dot(vector, &response.samples)).collect()
            };
        let shapes: Vec<_> = responses
            .iter()
            .map(|r| project(&mut self.baseline.iter().map(|term| &term.shape), r))
            .collect();
        let shared: Vec<_> =
            responses.iter().map(|r| project(&mut self.baseline_noise.iter(), r)).collect();
        let mut matrix = vec![vec![BySource::default(); responses.len()]; responses.len()];
        for (i, response) in responses.iter().enumerate() {
            let correlated = self.correlation.times(&response.samples);
            let fitted: Vec<f64> =
                self.baseline_covariance.iter().map(|row| dot(row, &shapes[i])).collect();
            for (j, other) in responses.iter().enumerate().take(i + 1) {
                let mut entry = BySource::default();
                entry[Source::Noise as usize] = dot(&correlated, &other.samples);
                entry[Source::Baseline as usize] = dot(&fitted, &shapes[j])
                    - dot(&shapes[i], &shared[j])
                    - dot(&shapes[j], &shared[i]);
                entry[Source::Gaps as usize] = dot(&response.gaps, &other.gaps);
                (matrix[i][j], matrix[j][i]) = (entry, entry);
            }
        }
        matrix
    }

    /// The variance of one response. Where the baseline fit removes more noise
    /// than it adds, its share is nil and the noise's is what remains.
    pub fn variance(&self, response: &Response) -> BySource {
        let mut variance = self.covariances(&[response])[0][0];
        let removed = variance[Source::Baseline as usize].min(0.0);
        variance[Source::Baseline as usize] -= removed;
        variance[Source::Noise as usize] = (variance[Source::Noise as usize] + removed).max(0.0);
        variance
    }

    /// The offset and slope in time that, taken out of the residuals, make the
    /// mean refractivity of two layers zero: the thesis's manual tuning. The
    /// weights apply to the residuals before any baseline.
    ///
    /// # Errors
    /// The layers do not fix both terms.
    pub fn tuning(
        &self,
        time_s: &[f64],
        layers_km: [[f64; 2]; 2],
    ) -> Result<Vec<Removed>, PhysicsError> {
        let shapes = [vec![1.0; time_s.len()], time_s.to_vec()];
        let means = layers_km.map(|layer| {
            let mut weights = self.layer(layer).samples;
            weights.resize(time_s.len(), 0.0);
            weights
        });
        let effect = nalgebra::Matrix2::from_fn(|layer, term| dot(&means[layer], &shapes[term]));
        let inverse =
            (effect / effect.norm()).try_inverse().ok_or(PhysicsError::Singular("the tuning"))?
                / effect.norm();
        let term = |(k, shape): (usize, Vec<f64>)| {
            let mut direct = vec![0.0; time_s.len()];
            (0..2).for_each(|layer| add_scaled(&mut direct, inverse[(k, layer)], &means[layer]));
            let mut weights = direct.clone();
            self.baseline.iter().for_each(|fitted| {
                add_scaled(&mut weights, -dot(&direct, &fitted.shape), &fitted.weights)
            });
            Removed { shape, weights }
        };
        Ok(shapes.into_iter().enumerate().map(term).collect())
    }
}
