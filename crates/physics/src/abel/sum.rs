//! ∫ β ds / √(s − sᵢ) from each node upwards, with β linear between nodes.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// Segments in a leaf of the tree.
const LEAF: usize = 16;
/// Chebyshev points that stand for a cluster. The error falls sixfold with each.
const ORDER: usize = 10;

type Values = [f64; ORDER];

/// The weights of β at the lower and upper ends of a segment of length `step`.
/// `low` and `high` are √(s − sᵢ) there. The form has no cancellation.
#[inline(always)]
pub(crate) fn segment_weights(step: f64, low: f64, high: f64) -> [f64; 2] {
    let sum = low + high;
    let scale = (2.0 / 3.0) * step / (sum * sum + 1e-200);
    [scale * (sum + high), scale * (sum + low)]
}

/// Term by term. `s` rises strictly.
pub(super) fn direct(s: &[f64], beta: &[f64]) -> Vec<f64> {
    let from = |i: usize| {
        let term = |j: usize| {
            let [low, high] =
                segment_weights(s[j + 1] - s[j], (s[j] - s[i]).sqrt(), (s[j + 1] - s[i]).sqrt());
            low * beta[j] + high * beta[j + 1]
        };
        (i..s.len() - 1).map(term).sum()
    };
    (0..s.len()).map(from).collect()
}

/// By the fast multipole method. The kernel is smooth away from its diagonal,
/// so distant clusters of segments meet through a few Chebyshev points each.
pub(super) fn fast(s: &[f64], beta: &[f64]) -> Vec<f64> {
    struct Job<'a>(Tree<'a>);
    impl pulp::WithSimd for Job<'_> {
        type Output = Vec<f64>;

        // Inlining compiles the loops below once for each instruction set.
        #[inline(always)]
        fn with_simd<S: pulp::Simd>(self, _: S) -> Vec<f64> {
            self.0.evaluate()
        }
    }
    pulp::Arch::new().dispatch(Job(Tree::new(s, beta)))
}

struct Chebyshev {
    points: Values,
    /// `transform[k][j]`: the weight of the value at point j in the coefficient of Tₖ.
    transform: [Values; ORDER],
}

static CHEBYSHEV: LazyLock<Chebyshev> = LazyLock::new(|| {
    let angle = |j: usize| PI * (j as f64 + 0.5) / ORDER as f64;
    let weight = |k: usize, j: usize| {
        (k as f64 * angle(j)).cos() * if k == 0 { 1.0 } else { 2.0 } / ORDER as f64
    };
    Chebyshev {
        points: std::array::from_fn(|j| angle(j).cos()),
        transform: std::array::from_fn(|k| std::array::from_fn(|j| weight(k, j))),
    }
});

/// A run of segments, and the nodes at their lower ends.
#[derive(Clone)]
struct Cluster {
    first: usize,
    end: usize,
    centre: f64,
    radius: f64,
    /// They come before it in the tree.
    children: Option<[usize; 2]>,
    /// Point sources at the Chebyshev points that act, from afar, as its segments do.
    sources: Values,
    /// The integral over distant segments, at the Chebyshev points.
    field: Values,
}

impl Cluster {
    #[inline(always)]
    fn points(&self, chebyshev: &Chebyshev) -> Values {
        chebyshev.points.map(|point| self.centre + self.radius * point)
    }

    /// Adds point sources within the cluster to its own.
    #[inline(always)]
    fn absorb<const N: usize>(
        &mut self,
        chebyshev: &Chebyshev,
        at: &[f64; N],
        strength: &[f64; N],
    ) {
        let x = at.map(|at| (at - self.centre) / self.radius);
        let mut now = *strength;
        let mut before: [f64; N] = std::array::from_fn(|i| strength[i] * x[i]);
        for row in &chebyshev.transform {
            let moment: f64 = now
                .as_chunks::<2>()
                .0
                .iter()
                .fold([0.0; 2], |[a, b], [c, d]| [a + c, b + d])
                .iter()
                .sum();
            (0..ORDER).for_each(|j| self.sources[j] += moment * row[j]);
            for i in 0..N {
                (before[i], now[i]) = (now[i], 2.0 * x[i] * now[i] - before[i]);
            }
        }
    }

    /// The field at places within the cluster, by Clenshaw's recurrence.
    #[inline(always)]
    fn field_at<const N: usize>(&self, chebyshev: &Chebyshev, at: &[f64; N]) -> [f64; N] {
        let x = at.map(|at| (at - self.centre) / self.radius);
        let (mut now, mut before) = ([0.0; N], [0.0; N]);
        for row in chebyshev.transform.iter().rev() {
            let coefficient: f64 = (0..ORDER).map(|j| row[j] * self.field[j]).sum();
            for i in 0..N {
                (before[i], now[i]) = (now[i], coefficient + 2.0 * x[i] * now[i] - before[i]);
            }
        }
        std::array::from_fn(|i| now[i] - x[i] * before[i])
    }
}

struct Tree<'a> {
    s: &'a [f64],
    beta: &'a [f64],
    clusters: Vec<Cluster>,
    /// Padded to whole leaves.
    sums: Vec<f64>,
}

impl<'a> Tree<'a> {
    fn new(s: &'a [f64], beta: &'a [f64]) -> Self {
        let clusters = Vec::with_capacity(2 * s.len().div_ceil(LEAF));
        let mut tree = Self { s, beta, clusters, sums: vec![0.0; s.len() + LEAF] };
        tree.grow(0, s.len() - 1);
        tree
    }

    fn grow(&mut self, first: usize, end: usize) -> usize {
        let middle = first + (end - first).div_ceil(LEAF) / 2 * LEAF;
        let children = (middle > first).then(|| [self.grow(first, middle), self.grow(middle, end)]);
        let (centre, radius) =
            ((self.s[end] + self.s[first]) / 2.0, (self.s[end] - self.s[first]) / 2.0);
        self.clusters.push(Cluster {
            first,
            end,
            centre,
            radius,
            children,
            sources: [0.0; ORDER],
            field: [0.0; ORDER],
        });
        self.clusters.len() - 1
    }

    #[inline(always)]
    fn evaluate(mut self) -> Vec<f64> {
        let chebyshev = &*CHEBYSHEV;
        for index in 0..self.clusters.len() {
            self.gather_sources(chebyshev, index);
        }
        self.interact(chebyshev);
        for index in (0..self.clusters.len()).rev() {
            self.spread_field(chebyshev, index);
        }
        self.sums.truncate(self.s.len() - 1);
        self.sums.push(0.0);
        self.sums
    }

    #[inline(always)]
    fn gather_sources(&mut self, chebyshev: &Chebyshev, index: usize) {
        const GAUSS: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];
        let (lower, [cluster, ..]) = self.clusters.split_at_mut(index) else { return };
        if let Some(children) = cluster.children {
            for child in children {
                cluster.absorb(chebyshev, &lower[child].points(chebyshev), &lower[child].sources);
            }
            return;
        }
        let (s, beta) =
            (&self.s[cluster.first..=cluster.end], &self.beta[cluster.first..=cluster.end]);
        // Two Gauss points suffice for a piece that is a small part of the leaf.
        let longest = s.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
        let pieces = (7.0 * longest / cluster.radius).ceil();
        for piece in 0..pieces as usize {
            let (mut at, mut strength) = ([cluster.centre; 2 * LEAF], [0.0; 2 * LEAF]);
            for (k, point) in GAUSS.iter().enumerate() {
                let along = (piece as f64 + point) / pieces;
                for j in 0..s.len() - 1 {
                    let step = s[j + 1] - s[j];
                    at[k * LEAF + j] = s[j] + along * step;
                    strength[k * LEAF + j] =
                        (beta[j] + along * (beta[j + 1] - beta[j])) * step * (0.5 / pieces);
                }
            }
            cluster.absorb(chebyshev, &at, &strength);
        }
    }

    #[inline(always)]
    fn interact(&mut self, chebyshev: &Chebyshev) {
        let root = self.clusters.len() - 1;
        let mut pairs = vec![(root, root)];
        while let Some((t, u)) = pairs.pop() {
            let (target, source) = (&self.clusters[t], &self.clusters[u]);
            if source.end <= target.first {
                continue;
            }
            let is_far =
                self.s[source.first] - self.s[target.end] > 1.8 * target.radius.max(source.radius);
            match (target.children, source.children) {
                _ if is_far => {
                    let (at, from, sources) =
                        (target.points(chebyshev), source.points(chebyshev), source.sources);
                    let mut terms = [0.0; ORDER * ORDER];
                    for (row, from) in terms.as_chunks_mut::<ORDER>().0.iter_mut().zip(from) {
                        *row = at.map(|at| from - at);
                    }
                    terms.iter_mut().for_each(|term| *term = 1.0 / term.sqrt());
                    let field = &mut self.clusters[t].field;
                    for (row, strength) in terms.as_chunks::<ORDER>().0.iter().zip(sources) {
                        (0..ORDER).for_each(|j| field[j] += strength * row[j]);
                    }
                }
                (None, None) => self.add_near(t, u),
                (Some(halves), None) => pairs.extend(halves.map(|half| (half, u))),
                (Some(halves), _) if target.radius > source.radius => {
                    pairs.extend(halves.map(|half| (half, u)))
                }
                (_, Some(halves)) => pairs.extend(halves.map(|half| (t, half))),
            }
        }
    }

    /// A leaf's nodes, the last repeated to fill it.
    #[inline(always)]
    fn nodes(&self, leaf: &Cluster) -> [f64; LEAF] {
        std::array::from_fn(|i| self.s[(leaf.first + i).min(leaf.end)])
    }

    #[inline(always)]
    fn add_near(&mut self, target: usize, source: usize) {
        let (target, source) = (&self.clusters[target], &self.clusters[source]);
        let at = self.nodes(target);
        let root = |s: f64, at: f64| if s > at { s - at } else { 0.0 }.sqrt();
        let (mut sums, mut low) = ([0.0; LEAF], at.map(|at| root(self.s[source.first], at)));
        for j in source.first..source.end {
            let (top, step, beta) =
                (self.s[j + 1], self.s[j + 1] - self.s[j], [self.beta[j], self.beta[j + 1]]);
            for i in 0..LEAF {
                let high = root(top, at[i]);
                let weights = segment_weights(step, low[i], high);
                sums[i] += weights[0] * beta[0] + weights[1] * beta[1];
                low[i] = high;
            }
        }
        self.sums[target.first..].iter_mut().zip(sums).for_each(|(sum, near)| *sum += near);
    }

    #[inline(always)]
    fn spread_field(&mut self, chebyshev: &Chebyshev, index: usize) {
        let cluster = self.clusters[index].clone();
        let Some(children) = cluster.children else {
            let far = cluster.field_at(chebyshev, &self.nodes(&cluster));
            self.sums[cluster.first..].iter_mut().zip(far).for_each(|(sum, far)| *sum += far);
            return;
        };
        for child in children {
            let child = &mut self.clusters[child];
            let inherited = cluster.field_at(chebyshev, &child.points(chebyshev));
            (0..ORDER).for_each(|j| child.field[j] += inherited[j]);
        }
    }
}
