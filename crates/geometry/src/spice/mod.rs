//! SPICE kernels, through rsspice. No other code calls it.

mod daf;
mod search;
mod write;

pub use search::find_kernels;
pub use write::write_kernels;

use crate::ephemeris::{Ephemeris, Role, State, Vector};
use crate::error::GeometryError;
use nalgebra::Matrix3;
use occ_time::Clock;
use rsspice::{CharVec, Error, SpiceContext};
use std::cell::RefCell;
use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

/// The largest text kernel that is read.
const TEXT_BYTES: u64 = 16 << 20;
/// How deeply meta-kernels may name one another.
const DEEPEST: usize = 4;

/// A loaded set of kernels. Later ones take precedence.
pub struct Kernels {
    spice: RefCell<SpiceContext<'static>>,
    files: Vec<PathBuf>,
    clock: Clock,
}

impl Kernels {
    /// Loads kernels, meta-kernels and folders of kernels.
    ///
    /// Pointing, clock, instrument and shape kernels play no part, and may be
    /// absent although a meta-kernel lists them.
    pub fn load(paths: &[PathBuf]) -> Result<Self, GeometryError> {
        let mut kernels = Self {
            spice: RefCell::new(SpiceContext::new()),
            files: Vec::new(),
            clock: Clock::default(),
        };
        for path in paths {
            let files = if path.is_dir() { find_kernels(path) } else { vec![path.clone()] };
            if files.is_empty() {
                return Err(GeometryError::NoKernels(path.clone()));
            }
            files.iter().try_for_each(|file| kernels.add(file, 0))?;
        }
        let leaps =
            kernels.call(|spice| spice.gdpool("DELTET/DELTA_AT", 1, 400)).map_err(|error| {
                GeometryError::Spice {
                    utc: "their leap seconds".to_owned(),
                    cause: error.to_string(),
                }
            })?;
        let (count, pairs) = leaps.ok_or(GeometryError::NoLeapSeconds)?;
        let clock = Clock::from_delta_at(&pairs[..count as usize]);
        // An old kernel lacks the later leap seconds that we know of.
        if clock.leap_seconds().count() > kernels.clock.leap_seconds().count() {
            kernels.clock = clock;
        }
        Ok(kernels)
    }

    /// Every file that was loaded, in order.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    pub fn clock(&self) -> &Clock {
        &self.clock
    }

    /// One object's state about another.
    pub fn relative_state(&self, id: i32, centre: i32, et: f64) -> Result<State, GeometryError> {
        let (state, _) = self
            .call(|spice| spice.spkgeo(id, et, "J2000", centre))
            .map_err(|error| self.explain(error, id, et))?;
        if !state.iter().all(|value| value.abs() < 1e12) {
            return Err(GeometryError::Spice {
                utc: self.clock.format(et),
                cause: format!("the state of body {id} is absurd"),
            });
        }
        Ok(State {
            km: Vector::from_column_slice(&state[..3]),
            km_s: Vector::from_column_slice(&state[3..]),
        })
    }

    /// Calls SPICE. Its bounds checks panic on damaged data; that is an error here.
    fn call<T>(
        &self,
        work: impl FnOnce(&mut SpiceContext<'static>) -> rsspice::Result<T>,
    ) -> rsspice::Result<T> {
        let mut spice = self.spice.borrow_mut();
        let failure = || {
            Error::UnknownSpiceError("DAMAGED".to_owned(), "its data are out of bounds".to_owned())
        };
        catch_unwind(AssertUnwindSafe(|| work(&mut spice))).unwrap_or_else(|_| Err(failure()))
    }

    fn add(&mut self, path: &Path, depth: usize) -> Result<(), GeometryError> {
        let unreadable = |cause| GeometryError::Unreadable { path: path.to_owned(), cause };
        let damaged = |cause: String| GeometryError::Damaged { path: path.to_owned(), cause };
        let mut file = std::fs::File::open(path).map_err(unreadable)?;
        let mut bytes = Vec::new();
        file.by_ref().take(8).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes.starts_with(b"DAF/CK") || bytes.starts_with(b"DAS/") {
            return Ok(());
        }
        self.files.push(path.to_owned());
        if bytes.starts_with(b"DAF/") || bytes == b"NAIF/DAF" {
            let (is_orbit, name) =
                (daf::check(&mut file).map_err(damaged)?, path.to_string_lossy());
            let load = |spice: &mut SpiceContext<'static>| {
                if is_orbit { spice.spklef(&name) } else { spice.pcklof(&name) }
            };
            return self.call(load).map(drop).map_err(|error| damaged(error.to_string()));
        }
        file.take(TEXT_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
        self.add_text(&bytes).map_err(damaged)?;
        let take = |name| self.take_strings(name).map_err(|error| damaged(error.to_string()));
        let (listed, symbols, folders) =
            (take("KERNELS_TO_LOAD")?, take("PATH_SYMBOLS")?, take("PATH_VALUES")?);
        if !listed.is_empty() && depth == DEEPEST {
            return Err(damaged("meta-kernels name one another in a circle".to_owned()));
        }
        search::resolve(path, &listed, &symbols, &folders)?
            .iter()
            .try_for_each(|kernel| self.add(kernel, depth + 1))
    }

    /// Loads a text kernel's data blocks, whatever its line ends and comments.
    fn add_text(&self, bytes: &[u8]) -> Result<(), String> {
        if bytes.len() as u64 > TEXT_BYTES {
            return Err(format!("a text kernel may have at most {} MiB", TEXT_BYTES >> 20));
        }
        let text = String::from_utf8_lossy(bytes).replace('\t', " ");
        let (mut lines, mut in_data) = (Vec::new(), false);
        for line in text.split(['\n', '\r']).map(|line| line.trim_matches([' ', '\u{feff}'])) {
            match line {
                "\\begindata" | "\\begintext" => in_data = line == "\\begindata",
                _ if in_data && !line.is_empty() => lines.push(line),
                _ => {}
            }
        }
        let width =
            lines.iter().map(|line| line.len()).max().ok_or("it has no \\begindata block")?;
        if width > 1000 {
            return Err("a line is longer than 1000 bytes".to_owned());
        }
        let mut buffer = CharVec::new(width);
        lines.iter().for_each(|line| buffer.push(line));
        self.call(|spice| spice.lmpool(&buffer, lines.len() as i32))
            .map_err(|error| error.to_string())
    }

    /// Removes a variable from the pool, joining strings that end in `+`.
    fn take_strings(&self, name: &str) -> rsspice::Result<Vec<String>> {
        let read = |spice: &mut SpiceContext| {
            let count = spice.dtpool(name)?.map_or(0, |(count, _)| count);
            let mut strings = Vec::new();
            while strings.len() < count as usize {
                let mut text = " ".repeat(1024);
                if spice.stpool(name, strings.len() as i32 + 1, "+", &mut text)?.is_none() {
                    break;
                }
                strings.push(text.trim_end().to_owned());
            }
            spice.dvpool(name).map(|()| strings)
        };
        self.call(read)
    }

    fn explain(&self, error: Error, id: i32, et: f64) -> GeometryError {
        let utc = self.clock.format(et);
        let (what, remedy) = match (error, Role::of(id)) {
            (Error::SPKINSUFFDATA(_) | Error::NOLOADEDFILES(_), role) => match role {
                Role::Planet if id == 499 => (
                    "Mars",
                    "a planetary ephemeris kernel (SPK) that has body 499, such as de405.bsp, or de440.bsp with mar097.bsp,",
                ),
                Role::Planet => ("the Sun or a planet", "a planetary ephemeris kernel (SPK)"),
                Role::Spacecraft => ("the spacecraft", "its orbit kernel (SPK)"),
                Role::Station => ("the station", "a station kernel (SPK)"),
            },
            (
                Error::FRAMEDATANOTFOUND(_)
                | Error::NOFRAMECONNECT(_)
                | Error::UNKNOWNFRAME(_)
                | Error::NOFRAME(_),
                Role::Station,
            ) => {
                return GeometryError::NoEarthOrientation { id, utc };
            }
            (error, _) => return GeometryError::Spice { utc, cause: error.to_string() },
        };
        GeometryError::NoCoverage { what, id, utc, remedy }
    }
}

impl Ephemeris for Kernels {
    fn state(&self, id: i32, et: f64) -> Result<State, GeometryError> {
        self.relative_state(id, 0, et)
    }

    fn rotation(&self, id: i32, et: f64) -> Result<Matrix3<f64>, GeometryError> {
        let columns = self.call(|spice| spice.tipbod("J2000", id, et));
        columns
            .map(Matrix3::from)
            .map_err(|_| GeometryError::NoOrientation { id, utc: self.clock.format(et) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn our_clock_agrees_with_spice() {
        let leap_seconds =
            Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/kernels/leapseconds.tls");
        let kernels = Kernels::load(&[leap_seconds]).unwrap();
        for text in [
            "1998-01-28T03:38:00.25",
            "2011-162T05:05:49.5",
            "2015-06-30T23:59:60.5",
            "2026-12-31T23:59:59",
        ] {
            let expected = kernels.call(|spice| spice.str2et(text)).unwrap();
            assert!((kernels.clock().parse(text).unwrap() - expected).abs() < 3e-7, "{text}");
        }
    }
}
