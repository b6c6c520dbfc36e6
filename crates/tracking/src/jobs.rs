//! From paths to pieces of work: the files that must be read together.

use crate::raw::Raw;
use crate::tables;
use anyhow::{Context, Result, anyhow};
use occ_exchange::import;
use occ_formats::level2;
use occ_record::Catalog;
use std::path::{Path, PathBuf};

/// More tables than this are sorted by time before they are read together.
const MOST_TOGETHER: usize = 32;

pub struct Job {
    /// The folder that holds `DATA`, and perhaps kernels.
    pub(crate) volume: Option<PathBuf>,
    files: Vec<PathBuf>,
    is_level2: bool,
}

/// The jobs for these paths, found as they are needed.
pub fn plan(paths: &[PathBuf]) -> impl Iterator<Item = Result<Job>> + Send + '_ {
    // Tables named one after another are paired, as those of a folder are.
    let runs = paths.chunk_by(|one, other| one.is_file() && other.is_file());
    runs.flat_map(|run| match run {
        [folder] if folder.is_dir() => {
            let tables = level2::find_tables(folder);
            let none = || anyhow!("{}: no level-2 Doppler table, named like M32ICL1L02_D1X_111620505_00.TAB, is in this folder; name other files one by one", folder.display());
            if tables.is_empty() { vec![Err(none())] } else { by_volume(tables, Some(folder)) }
        }
        files => {
            let files = files.iter().map(|file| table_of_label(file));
            let is_table = |file: &PathBuf| level2::Name::of(file).is_some_and(|name| name.is_doppler()) || level2::is_table(file);
            let (tables, others): (Vec<_>, Vec<_>) = files.partition(is_table);
            let others = others.into_iter().map(|file| Ok(Job { volume: None, files: vec![file], is_level2: false }));
            by_volume(tables, None).into_iter().chain(others).collect()
        }
    })
}

/// The table beside a level-2 label, or else the path itself.
fn table_of_label(path: &Path) -> PathBuf {
    let is_label = level2::Name::of(path).is_some()
        && path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("lbl"));
    let tables = ["TAB", "tab", "TAB.gz", "tab.gz"].map(|ending| path.with_extension(ending));
    tables.into_iter().find(|table| is_label && table.is_file()).unwrap_or_else(|| path.to_owned())
}

fn by_volume(mut tables: Vec<PathBuf>, folder: Option<&Path>) -> Vec<Result<Job>> {
    let volume_of = |table: &Path| {
        let is_named = |path: &Path, name: &str| {
            path.file_name().is_some_and(|own| own.eq_ignore_ascii_case(name))
        };
        let data = table
            .ancestors()
            .find(|path| is_named(path, "level02"))
            .and_then(Path::parent)
            .filter(|path| is_named(path, "data"));
        let volume = data
            .and_then(Path::parent)
            .map(|volume| if volume.as_os_str().is_empty() { Path::new(".") } else { volume });
        volume.or(folder).map(Path::to_owned)
    };
    tables.sort_by_cached_key(|table| (volume_of(table), table.clone()));
    tables.dedup();
    let volumes = tables.chunk_by(|one, other| volume_of(one) == volume_of(other));
    let groups = volumes.flat_map(|files| {
        if files.len() > MOST_TOGETHER { by_time(files) } else { vec![files.to_vec()] }
    });
    groups.map(|files| Ok(Job { volume: volume_of(&files[0]), files, is_level2: true })).collect()
}

/// Groups of tables whose times touch. It reads each once more, so that a large
/// folder is never held whole.
fn by_time(files: &[PathBuf]) -> Vec<Vec<PathBuf>> {
    let span = |file: &PathBuf| {
        level2::read(file).map_or([f64::INFINITY; 2], |table| tables::span(&table.rows))
    };
    let mut spans: Vec<_> = files.iter().map(|file| (span(file), file.clone())).collect();
    spans.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    let (mut groups, mut reach) = (Vec::<Vec<PathBuf>>::new(), f64::MIN);
    for ([start, end], file) in spans {
        match groups.last_mut() {
            Some(group) if start <= reach + tables::JOINED_S => group.push(file),
            _ => groups.push(vec![file]),
        }
        reach = reach.max(end);
    }
    groups
}

impl Job {
    /// The passes in the files, and an error for each that cannot be read.
    pub(crate) fn read(&self, catalog: &Catalog) -> Vec<Result<Raw>> {
        if !self.is_level2 {
            let raw = |record| Ok(Raw { record, inputs: Vec::new(), distance_km: None });
            return match import::read(&self.files[0], &import::Settings::default(), catalog) {
                Ok(records) => records.into_iter().map(raw).collect(),
                Err(error) => vec![Err(error)],
            };
        }
        let (mut read, mut outcome) = (Vec::new(), Vec::new());
        for file in &self.files {
            match level2::read(file).with_context(|| file.display().to_string()) {
                Ok(table) => read.push(table),
                Err(error) => outcome.push(Err(error)),
            }
        }
        let name = self.volume.as_ref().and_then(|volume| {
            Some(volume.canonicalize().ok()?.file_name()?.to_string_lossy().into_owned())
        });
        outcome.extend(tables::pair(read, name.as_deref()));
        outcome
    }
}
