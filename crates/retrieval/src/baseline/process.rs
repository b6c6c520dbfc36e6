//! The baseline as a random process, estimated from its anchors.

use super::anchors;
use super::cells::{self, Cell, Inversion};
use super::estimator::{Estimator, Sums, best_gain, inverse, shapes};
use super::evidence::{deviance, mean_given};
use super::model::{Anchor, AnchorKind, Trend};
use super::survey::{RoughRays, Survey};
use super::{trends, walk};
use crate::columns::filled;
use crate::noise::covariance::Covariance;
use crate::noise::model::Noise;
use crate::outcome::Result;
use crate::pass::Pass;
use crate::timeline::{Pair, Timeline};
use nalgebra::{DMatrix, DVector};

/// An anchor in the profile that lies this many standard errors from what the
/// others say holds something real, and is loosened by as much as it departs.
pub const CONTRADICTED: f64 = 3.5;

/// An estimated disturbance.
pub struct Fitted {
    pub anchors: Vec<Anchor>,
    pub trends: Vec<Trend>,
    /// Each trend's coefficient, and how many standard errors it is from nil.
    pub coefficients: Vec<f64>,
    pub significance: Vec<f64>,
    /// What the disturbance holds besides the powers of time.
    pub wander: Pair,
    /// The error of its slow part in the first band, at each sample.
    pub sigma_hz: Vec<f64>,
}

/// The anchors' cells, and their sums.
struct System {
    cells: Vec<Cell>,
    sums: Sums,
}

impl System {
    fn new(
        cells: Vec<Cell>,
        trends: &[Trend],
        pass: &Pass,
        timeline: &Timeline,
        covariance: &Covariance,
    ) -> Self {
        let weights = cells.iter().map(|cell| cell.weights.clone()).collect();
        let sums =
            Sums::new(weights, shapes(trends, &pass.radio, timeline), covariance, timeline.len());
        Self { cells, sums }
    }

    /// The inverse of the covariance with which the cells are weighed.
    fn precision(&self, anchors: &[Anchor], pass: &Pass) -> Result<DMatrix<f64>> {
        let [signal, _] = cells::signal_covariances(anchors, &self.cells, pass);
        inverse(&(&self.sums.noise + signal))
    }

    fn estimator(self, anchors: &[Anchor], trends: &[Trend], pass: &Pass) -> Result<Estimator> {
        let gain = best_gain(&self.sums, &self.precision(anchors, pass)?, trends)?;
        let [_, signal] = cells::signal_covariances(anchors, &self.cells, pass);
        let shape_sigma = DVector::from_iterator(trends.len(), trends.iter().map(|own| own.sigma));
        Ok(Estimator { sums: self.sums, gain, signal, shape_sigma, cells: self.cells })
    }

    /// The trends, each as large as is usual or as the cells show, so that none is taken
    /// for a topside or a random walk.
    fn roomy_trends(
        &self,
        anchors: &[Anchor],
        usual: &[Trend],
        pass: &Pass,
        values: &DVector<f64>,
    ) -> Result<Vec<Trend>> {
        let mut trends = usual.to_vec();
        trends::adapt(
            &pass.planet,
            &mut trends,
            &self.sums,
            &self.precision(anchors, pass)?,
            values,
        )?;
        trends
            .iter_mut()
            .zip(usual)
            .for_each(|(own, usual)| own.sigma = own.sigma.max(usual.sigma));
        Ok(trends)
    }

    /// Some ionospheres end sharply. Where the cells show that, the topside's slower
    /// exponentials are made smaller.
    fn size_topside(
        &self,
        survey: &Survey,
        anchors: &mut [Anchor],
        trends: &[Trend],
        shown: &DVector<f64>,
    ) -> Result<()> {
        const PRIOR: [(f64, f64); 3] = [(1.0, 0.7), (0.2, 0.2), (0.01, 0.1)];
        let Some(topside) = anchors.iter().position(|own| own.kind == AnchorKind::Topside) else {
            return Ok(());
        };
        anchors[topside].upper_share = mean_given(&PRIOR, |share| {
            anchors[topside].upper_share = share;
            let [signal, _] = cells::signal_covariances(anchors, &self.cells, survey.pass);
            let values = shown - anchors::expected_topside(survey, anchors, &self.cells);
            deviance(&self.sums.noise + signal, &self.sums.seen, trends, &values)
        })?;
        Ok(())
    }

    /// Sets each anchor's departure, and loosens those that the others contradict.
    /// Returns whether there was one.
    fn test(&self, anchors: &mut [Anchor], gain: &DMatrix<f64>, values: &DVector<f64>) -> bool {
        // These rows of the gain are the precision of the cells, with the trends' prior in it.
        let precision = gain.rows(0, values.len());
        let mut is_any_loosened = false;
        for (number, anchor) in anchors.iter_mut().enumerate() {
            let own = DVector::from_fn(values.len(), |cell, _| {
                f64::from(self.cells[cell].anchor == number)
            });
            let weights = precision * &own;
            let information = weights.dot(&own);
            if anchor.kind.is_inverted() && information > 0.0 {
                let offset = weights.dot(values) / information;
                anchor.departure = offset * information.sqrt();
                if anchor.departure.abs() > CONTRADICTED {
                    anchor.shared_sigma = anchor.shared_sigma.hypot(offset);
                    is_any_loosened = true;
                }
            }
        }
        is_any_loosened
    }
}

/// Estimates the disturbance from the anchors of these kinds. What they show of a
/// random walk is added to `noise`. `steps` are what may be left of mended ones.
pub fn fit(
    survey: &Survey,
    noise: &mut Noise,
    kinds: &[AnchorKind],
    steps: &[Trend],
) -> Result<Fitted> {
    let (pass, timeline) = (survey.pass, survey.timeline);
    let (mut anchors, mut trends) = (
        anchors::choose(survey, kinds)?,
        [&trends::usual(&pass.planet, timeline.is_split()), steps].concat(),
    );
    let inversion = survey.rays.as_ref().map(RoughRays::inversion);
    let cells = cells::cells(&anchors, pass, timeline, inversion);
    let shown = anchors::values(survey, &anchors, &cells)?;
    let covariance = Covariance::new(noise, &pass.radio, timeline);
    let mut system = System::new(cells, &trends, pass, timeline, &covariance);
    let roomy = system.roomy_trends(&anchors, &trends, pass, &shown)?;
    system.size_topside(survey, &mut anchors, &roomy, &shown)?;
    let values = shown - anchors::expected_topside(survey, &anchors, &system.cells);
    let [signal, _] = cells::signal_covariances(&anchors, &system.cells, pass);
    walk::add(noise, &mut system.sums, (&pass.radio, timeline), (&signal, &values, &roomy))?;

    let precision = system.precision(&anchors, pass)?;
    let mut significance =
        trends::adapt(&pass.planet, &mut trends, &system.sums, &precision, &values)?;
    if system.test(&mut anchors, &best_gain(&system.sums, &precision, &trends)?, &values) {
        significance = trends::adapt(
            &pass.planet,
            &mut trends,
            &system.sums,
            &system.precision(&anchors, pass)?,
            &values,
        )?;
    }
    let estimator = system.estimator(&anchors, &trends, pass)?;
    let coefficients = estimator.coefficients(&values);
    let (of_noise, of_trends) = coefficients.as_slice().split_at(values.len());
    let of_steps = trends.iter().zip(of_trends).map(|(own, hz)| own.span_s.map_or(0.0, |_| *hz));
    let wander =
        estimator.combine(&of_noise.iter().copied().chain(of_steps).collect::<Vec<_>>(), timeline);
    let sigma_hz =
        slow_errors_hz(&estimator, &Covariance::new(noise, &pass.radio, timeline), timeline);
    Ok(Fitted { anchors, trends, coefficients: of_trends.to_vec(), significance, wander, sigma_hz })
}

/// It is smooth, and is interpolated between a few samples.
fn slow_errors_hz(estimator: &Estimator, covariance: &Covariance, timeline: &Timeline) -> Vec<f64> {
    const KNOTS: usize = 60;
    let mut sigma_hz = vec![f64::NAN; timeline.len()];
    for sample in
        (0..timeline.len()).step_by(timeline.len().div_ceil(KNOTS)).chain([timeline.len() - 1])
    {
        // The brief noise that the estimate follows is not counted, so this may fall below zero.
        sigma_hz[sample] =
            (covariance.slow_variance(sample) + estimator.variance_at(sample)).abs().sqrt();
    }
    filled(&timeline.elapsed_s, &sigma_hz).unwrap_or_default()
}

/// The weights that [`fit`] used.
pub fn estimator(
    (anchors, trends): (&[Anchor], &[Trend]),
    pass: &Pass,
    timeline: &Timeline,
    covariance: &Covariance,
    inversion: Inversion,
) -> Result<Estimator> {
    let cells = cells::cells(anchors, pass, timeline, Some(inversion));
    System::new(cells, trends, pass, timeline, covariance).estimator(anchors, trends, pass)
}
