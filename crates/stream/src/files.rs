//! Writing output: all of it, or none.

use anyhow::Context;
use std::io::{self, Write};
use std::path::Path;

/// Writes to stdout. If the reader has gone, the process ends quietly.
pub fn write_stdout(bytes: &[u8]) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => std::process::exit(0),
        result => result,
    }
}

/// Replaces the file at `path` in one step, so that it is never half written.
/// A device or pipe, such as `/dev/stdout`, is written to directly.
pub fn write_whole(path: &Path, bytes: &[u8]) -> anyhow::Result<()> {
    let write = || -> io::Result<()> {
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return std::fs::write(path, bytes);
        }
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut file = builder.tempfile_in(folder.unwrap_or(Path::new(".")))?;
        file.write_all(bytes)?;
        file.persist(&path).map(drop).map_err(|error| error.error)
    };
    write().with_context(|| {
        format!("cannot write {}; check that its folder exists and is writable", path.display())
    })
}

/// Writes a line to stderr, with users' control characters made visible.
pub fn say(message: &str) {
    let visible =
        |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    let line: String = message.chars().map(visible).chain(["\n".to_owned()]).collect();
    // With stderr closed there is nowhere left to report to.
    let _ = io::stderr().write_all(line.as_bytes());
}
