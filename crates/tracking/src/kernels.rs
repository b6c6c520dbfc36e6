//! Loading kernels once for many passes.

use anyhow::{Context, Result};
use occ_geometry::{Kernels, find_kernels};
use occ_stream::Input;
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub struct Loaded {
    pub kernels: Kernels,
    /// Every file, with its checksum.
    pub inputs: Vec<Input>,
    paths: Vec<PathBuf>,
}

thread_local! {
    /// The set that this thread used last. SPICE cannot be shared between threads.
    static LAST: RefCell<Option<Rc<Loaded>>> = const { RefCell::new(None) };
}

impl Loaded {
    pub fn get(paths: &[PathBuf]) -> Result<Rc<Self>> {
        let loaded = match LAST.take() {
            Some(last) if last.paths == paths => last,
            last => {
                // Volumes share their largest kernels, whose checksums are slow.
                let checked = last.map(|last| last.inputs.clone()).unwrap_or_default();
                let known = |file: &Path| {
                    checked.iter().find(|input| Path::new(&input.file) == file).cloned()
                };
                let kernels = Kernels::load(paths)?;
                let input = |file: &PathBuf| {
                    known(file).map_or_else(
                        || Input::of(file).with_context(|| file.display().to_string()),
                        Ok,
                    )
                };
                let inputs = kernels.files().iter().map(input).collect::<Result<_>>()?;
                Rc::new(Self { kernels, inputs, paths: paths.to_vec() })
            }
        };
        LAST.set(Some(loaded.clone()));
        Ok(loaded)
    }
}

/// A volume's own kernels: its one meta-kernel, or else the volume itself if
/// it holds any.
pub fn inside(volume: &Path) -> Result<Option<PathBuf>> {
    let mut metas = Vec::new();
    for entry in
        std::fs::read_dir(volume).with_context(|| format!("cannot list {}", volume.display()))?
    {
        metas.extend(Some(entry?.path()).filter(|path| occ_formats::files::has_ending(path, "tm")));
    }
    Ok(match &metas[..] {
        [only] => Some(only.clone()),
        _ => (!find_kernels(volume).is_empty()).then(|| volume.to_owned()),
    })
}
