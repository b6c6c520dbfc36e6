//! The layer method: each ray, from the top down, fixes one more layer.

/// ln n at each node, for `s` = a² and `beta` = α / 2πa.
///
/// Within a layer ln n is linear in a², so a ray's bending there has a closed
/// form. What the layers above leave of a ray's bending gives the gradient of
/// the layer in which it turns. The top ray's own bending is not used.
pub(super) fn peel(s: &[f64], beta: &[f64]) -> Vec<f64> {
    let mut log_index = vec![0.0; s.len()];
    // The bending that the layers peeled so far give each lower ray.
    let mut explained = vec![0.0; s.len()];
    for low in (0..s.len() - 1).rev() {
        let (bottom, top) = (s[low], s[low + 1]);
        let fall =
            (std::f64::consts::FRAC_PI_2 * beta[low] - explained[low]) / (top - bottom).sqrt();
        log_index[low] = log_index[low + 1] + fall * (top - bottom);
        for (explained, &ray) in explained.iter_mut().zip(&s[..low]) {
            *explained += fall * ((top - ray).sqrt() - (bottom - ray).sqrt());
        }
    }
    log_index
}
