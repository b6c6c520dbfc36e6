//! Units as labels and column headers spell them.

/// Each unit's quantity, its size in that quantity's first unit, and its
/// spellings as [`plain`] leaves them.
const UNITS: &[(&str, f64, &str)] = &[
    ("length", 1.0, "m meter meters metre metres"),
    ("length", 1e3, "km kilometer kilometers kilometre kilometres"),
    ("speed", 1.0, "ms1"),
    ("speed", 1e3, "kms kms1"),
    ("time", 1.0, "s sec second seconds"),
    ("time", 3600.0, "h hr hrs hour hours"),
    ("frequency", 1.0, "hz hertz"),
    ("frequency", 1e-3, "millihertz"),
    ("frequency", 1e3, "khz kilohertz"),
    ("frequency", 1e6, "megahertz"),
    ("frequency", 1e9, "ghz gigahertz"),
    ("angle", 1.0, "rad radian radians"),
    ("angle", 1e-3, "mrad milliradian milliradians"),
    ("angle", 1e-6, "urad µrad μrad microrad microradian microradians"),
    ("angle", DEGREE, "deg degree degrees ° degreeseast degreesnorth dege degn °e °n"),
    ("pressure", 1.0, "pa pascal pascals"),
    ("pressure", 1e2, "hpa mb mbar millibar millibars"),
    ("pressure", 1e3, "kpa"),
    ("pressure", 1e5, "bar bars"),
    ("pressure", 0.1, "ubar µbar microbar"),
    ("temperature", 1.0, "k kelvin kelvins degk"),
    ("celsius", 1.0, "c degc °c celsius"),
    ("density", 1.0, "m3 1m3 perm3 elm3 percubicmeter 1percubicmeter"),
    ("density", 1e6, "cm3 1cm3 percm3 elcm3 percubiccentimeter 1percubiccentimeter"),
    ("density", 1e6, "particulescm3 particlescm3 partcm3 moleculescm3 moleccm3 electronscm3 ecm3"),
    ("density", 1.0, "particulesm3 particlesm3 partm3 moleculesm3 molecm3 electronsm3 em3"),
    ("density", 1e6, "106m3 106percubicmeter"),
    ("mass density", 1.0, "kgm3 kilogrampercubicmeter"),
    ("mass density", 1e-9, "kgkm3 kilogrampercubickilometer"),
    ("mass density", 1e3, "gcm3"),
    ("potential", 1.0, "m2s2 jkg metersquaredpersecondsquared"),
    ("potential", 1e6, "km2s2"),
    ("level", 1.0, "db dbm decibel decibels decibelrelativetoonemilliwatt"),
    ("ratio", 1.0, "1"),
    ("ratio", 1e-6, "ppm n nunits"),
];

const DEGREE: f64 = std::f64::consts::PI / 180.0;
const ZERO_CELSIUS_K: f64 = 273.15;

/// A spelling without its case and punctuation: `1/m**3` becomes `1m3`.
fn plain(unit: &str) -> String {
    match unit.trim() {
        "mHz" => "millihertz".to_owned(),
        "MHz" => "megahertz".to_owned(),
        unit => {
            let kept = unit.chars().filter(|&c| c.is_alphanumeric() || c == '°');
            kept.collect::<String>().to_lowercase().replace('²', "2").replace('³', "3")
        }
    }
}

fn find(unit: &str) -> Option<(&'static str, f64)> {
    let unit = plain(unit);
    let found = UNITS.iter().find(|(_, _, names)| names.split(' ').any(|name| name == unit));
    found.map(|&(quantity, size, _)| (quantity, size))
}

pub fn is_known(unit: &str) -> bool {
    find(unit).is_some()
}

/// A change of unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conversion {
    from: f64,
    to: f64,
    offset: f64,
}

impl Conversion {
    pub const NONE: Self = Self { from: 1.0, to: 1.0, offset: 0.0 };

    /// `None` unless both units are known, and are of one quantity.
    pub fn between(from: &str, to: &str) -> Option<Self> {
        let ((quantity, from), (wanted, to)) = (find(from)?, find(to)?);
        if (quantity, wanted) == ("celsius", "temperature") {
            return Some(Self { offset: ZERO_CELSIUS_K, ..Self::NONE });
        }
        (quantity == wanted).then_some(Self { from, to, offset: 0.0 })
    }

    /// The conversion of a difference or an error, which no offset moves.
    pub fn of_differences(self) -> Self {
        Self { offset: 0.0, ..self }
    }

    pub fn inverse(self) -> Self {
        Self { from: self.to, to: self.from, offset: -self.offset * self.to / self.from }
    }

    pub fn apply(self, value: f64) -> f64 {
        // Dividing by 1e6 rounds once; multiplying by 1e-6 would round twice.
        let scaled = if self.from >= self.to {
            value * (self.from / self.to)
        } else {
            value / (self.to / self.from)
        };
        if self.offset == 0.0 { scaled } else { scaled + self.offset }
    }
}

/// The name and unit of a header such as `Radius (km)` or `T [K]`.
pub fn split_header(header: &str) -> (&str, &str) {
    let header = header.trim();
    match header.strip_suffix([')', ']']).and_then(|open| open.rsplit_once(['(', '['])) {
        Some((name, unit)) => (name.trim_end(), unit.trim()),
        None => (header, ""),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn archive_spellings_convert() {
        let convert = |from, to, value| Conversion::between(from, to).map(|c| c.apply(value));
        assert_eq!(convert("10^6 PER CUBIC METER", "m-3", 2.5), Some(2.5e6));
        assert_eq!(convert("1/m**3", "m-3", 2.5), Some(2.5));
        assert_eq!(convert("MICRORADIAN", "rad", 2.5), Some(2.5e-6));
        assert_eq!(convert("°C", "K", -73.15).map(f64::round), Some(200.0));
        assert_eq!(convert("mHz", "Hz", 4.0), Some(0.004));
        assert_eq!(convert("MHz", "Hz", 4.0), Some(4e6));
        assert_eq!(convert("km", "K", 1.0), None);
    }
}
