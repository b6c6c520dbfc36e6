//! Finding kernel files: those in a folder, and those that a meta-kernel means.

use crate::error::GeometryError;
use std::path::{Path, PathBuf};

/// The endings of kernels that geometry needs, in the order in which to load them.
const NEEDED: [&str; 5] = ["tls", "tf", "tpc", "bpc", "bsp"];
const UNNEEDED: [&str; 6] = ["bc", "ti", "tsc", "bds", "bes", "bdb"];
const DEEPEST: usize = 8;

fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let entries =
        walkdir::WalkDir::new(folder).follow_links(true).max_depth(DEEPEST).into_iter().flatten();
    entries.filter(|entry| entry.file_type().is_file()).map(walkdir::DirEntry::into_path).collect()
}

/// The kernels below a folder, in load order. Within a kind they go by name,
/// which puts the later versions of an archive's files last.
pub fn find_kernels(folder: &Path) -> Vec<PathBuf> {
    let rank = |path: PathBuf| {
        let kind = NEEDED.iter().position(|needed| *needed == ending(&path))?;
        Some((kind, path.file_name()?.to_ascii_lowercase(), path))
    };
    let mut ranked: Vec<_> = files_below(folder).into_iter().filter_map(rank).collect();
    ranked.sort();
    ranked.into_iter().map(|(.., path)| path).collect()
}

/// The files that a meta-kernel lists.
///
/// Each path is tried as written, then from the meta-kernel's folder. If it is
/// someone else's path, ever shorter tails of it are tried from that folder and
/// its parent, in any letter case, and last the file's name anywhere below the folder.
pub(super) fn resolve(
    meta: &Path,
    listed: &[String],
    symbols: &[String],
    folders: &[String],
) -> Result<Vec<PathBuf>, GeometryError> {
    let home = meta.parent().filter(|home| !home.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut substitutions: Vec<_> = symbols.iter().zip(folders).collect();
    substitutions.sort_by_key(|(symbol, _)| std::cmp::Reverse(symbol.len()));
    let below = std::cell::LazyCell::new(|| find_kernels(home));
    let find = |entry: &String| {
        let text = substitutions.iter().fold(entry.clone(), |text, (symbol, folder)| {
            text.replace(&format!("${symbol}"), folder)
        });
        let text = text.replace('\\', "/");
        let parts: Vec<&str> = text.split('/').filter(|part| !part.is_empty()).collect();
        let tails = || {
            (0..parts.len()).flat_map(|skip| {
                [home.to_owned(), home.join("..")].map(|base| descend(base, &parts[skip..]))
            })
        };
        let is_named = |path: &&PathBuf| {
            path.file_name()
                .zip(parts.last())
                .is_some_and(|(name, last)| name.eq_ignore_ascii_case(last))
        };
        let found =
            [PathBuf::from(&text), home.join(&text)].into_iter().find(|path| path.is_file());
        let found = found
            .or_else(|| tails().flatten().next())
            .or_else(|| below.iter().find(is_named).cloned());
        found.ok_or(GeometryError::NotFound { meta: meta.to_owned(), listed: text })
    };
    listed
        .iter()
        .filter(|entry| !UNNEEDED.contains(&ending(Path::new(entry)).as_str()))
        .map(find)
        .collect()
}

/// The file at `parts` below `base`, in any letter case.
fn descend(base: PathBuf, parts: &[&str]) -> Option<PathBuf> {
    let step = |folder: PathBuf, part: &&str| {
        if folder.join(part).exists() {
            return Some(folder.join(part));
        }
        let entries = std::fs::read_dir(folder).ok()?.flatten();
        entries
            .filter(|entry| entry.file_name().eq_ignore_ascii_case(part))
            .map(|entry| entry.path())
            .min()
    };
    parts.iter().try_fold(base, step).filter(|path| path.is_file())
}
