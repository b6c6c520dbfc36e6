//! File names, and the files that lie beside one another in any letter case.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

/// Whether a name ends in `.ending`, in any letter case.
pub fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
}

/// A path without its `.gz`.
pub fn unzipped(path: &Path) -> PathBuf {
    if has_ending(path, "gz") { path.with_extension("") } else { path.to_owned() }
}

/// A file's name without `.gz` and one other ending.
pub fn stem(path: &Path) -> String {
    unzipped(path).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Whether two files have one name, but for letter case and `.gz`.
pub(crate) fn is_same_name(one: &Path, other: &Path) -> bool {
    let name = |path| unzipped(path).file_name().map(OsStr::to_ascii_lowercase);
    name(one) == name(other)
}

/// The entry of `folder` with one of `names`, in any letter case, zipped or not.
pub(crate) fn find_in(folder: &Path, names: &[String]) -> Option<PathBuf> {
    let spellings =
        names.iter().flat_map(|name| [name.clone(), name.to_uppercase(), name.to_lowercase()]);
    spellings.map(|name| folder.join(name)).find(|path| path.exists()).or_else(|| {
        let listed = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
        let is_wanted = |entry: &std::ffi::OsString| {
            let entry = entry.to_string_lossy();
            let bare = entry.strip_suffix(".gz").or(entry.strip_suffix(".GZ")).unwrap_or(&entry);
            names.iter().any(|name| name.eq_ignore_ascii_case(bare))
        };
        let entries = listed.read_dir().ok()?.flatten().map(|entry| entry.file_name());
        entries.filter(is_wanted).min().map(|name| folder.join(name))
    })
}

/// The file beside `path` that has its stem and one of `endings`.
pub fn sibling(path: &Path, endings: &[&str]) -> Option<PathBuf> {
    let names: Vec<String> =
        endings.iter().map(|ending| format!("{}.{ending}", stem(path))).collect();
    find_in(path.parent()?, &names).filter(|found| found.is_file())
}

/// The files below a folder, in order of their paths.
pub(crate) fn below(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let entries =
        walkdir::WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().flatten();
    entries.filter(|entry| entry.file_type().is_file()).map(walkdir::DirEntry::into_path)
}
