//! How one file of a case is made, and making it.
//!
//! Paths count from the case's folder, in which jobs run.

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::File;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};

/// For each target, where the user wrote each of its tools' flags. It is apart from the
/// jobs, so that moving a line makes nothing stale.
pub const ORIGINS: &str = "jobs/origins.json";
pub type Origins = BTreeMap<String, BTreeMap<String, String>>;

/// The file that holds a target's job.
pub fn file_of(target: &str) -> String {
    format!("jobs/{}", Path::new(target).with_extension("json").display())
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Call {
    pub tool: String,
    pub arguments: Vec<String>,
    #[serde(skip)]
    pub origin: Option<String>,
}

/// Tools that are joined by pipes.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Pipe {
    pub input: Option<String>,
    pub calls: Vec<Call>,
    /// What to tell the user first.
    pub notices: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    /// The target is the pipe's output.
    Pipe(Pipe),
    /// It is one pipe's or the other's, as a file has records or not. Selection may leave none.
    Either { probe: String, filled: Pipe, empty: Pipe },
    /// The pipe writes the target itself, and needs the folder `clear` to be gone.
    Writes { pipe: Pipe, clear: Option<String> },
    /// It is the outputs of these pipes, if the file `probe` has records. The report can do without
    /// any of them, so one that fails is only told of.
    Extras { probe: String, pipes: Vec<Pipe> },
    /// It is these files, one after another.
    Gather(Vec<String>),
}

impl Action {
    pub fn pipes(&self) -> Vec<&Pipe> {
        match self {
            Self::Pipe(pipe) | Self::Writes { pipe, .. } => vec![pipe],
            Self::Either { filled, empty, .. } => vec![filled, empty],
            Self::Extras { pipes, .. } => pipes.iter().collect(),
            Self::Gather(_) => Vec::new(),
        }
    }

    /// The files that it reads other than through arguments.
    pub fn inputs(&self) -> Vec<&String> {
        let own = match self {
            Self::Either { probe, .. } | Self::Extras { probe, .. } => std::slice::from_ref(probe),
            Self::Gather(files) => files,
            Self::Pipe(_) | Self::Writes { .. } => &[],
        };
        own.iter().chain(self.pipes().into_iter().flat_map(|pipe| &pipe.input)).collect()
    }
}

#[derive(Serialize, Deserialize)]
pub struct Job {
    pub action: Action,
    /// The state of its tools, and of the files outside the case that they read.
    pub stamps: BTreeMap<String, String>,
}

/// Makes one target of the case in the working folder, with the tools in the folder `tools`.
/// If that fails, the target is gone.
pub fn run_job(target: &str, tools: &Path) -> Result<()> {
    let job: Job = read(&file_of(target))?;
    let part = format!("{target}.part");
    let make = || {
        remove(target)?;
        std::fs::create_dir_all(Path::new(target).parent().unwrap_or(Path::new(".")))?;
        let run = |pipe: &Pipe, output| pipe.run(output, target, tools);
        match &job.action {
            Action::Writes { pipe, clear } => {
                clear.as_deref().map(remove).transpose()?;
                return run(pipe, None);
            }
            Action::Pipe(pipe) => run(pipe, Some(File::create(&part)?))?,
            Action::Either { probe, filled, empty } => {
                let pipe = if has_records(probe)? { filled } else { empty };
                run(pipe, Some(File::create(&part)?))?;
            }
            Action::Extras { probe, pipes } => {
                let (output, is_wanted) = (File::create(&part)?, has_records(probe)?);
                for pipe in pipes.iter().filter(|_| is_wanted) {
                    if let Err(error) = run(pipe, Some(output.try_clone()?)) {
                        eprintln!("{target} is left incomplete: {error:#}");
                    }
                }
            }
            Action::Gather(files) => gather(files, File::create(&part)?)?,
        }
        Ok(std::fs::rename(&part, target)?)
    };
    let outcome = make().with_context(|| format!("cannot make {target}"));
    if outcome.is_err() {
        remove(&part)?;
        remove(target)?;
    }
    outcome
}

impl Pipe {
    /// It fails if any of its tools does.
    fn run(&self, mut output: Option<File>, target: &str, tools: &Path) -> Result<()> {
        self.notices.iter().for_each(|notice| eprintln!("{notice}"));
        let mut input: Option<Stdio> =
            self.input.as_deref().map(open).transpose()?.map(Stdio::from);
        let mut children = Vec::new();
        for (index, call) in self.calls.iter().enumerate() {
            let is_last = index + 1 == self.calls.len();
            let last = || output.take().map_or(Stdio::null(), Stdio::from);
            let mut child = Command::new(tools.join(&call.tool))
                .args(&call.arguments)
                .stdin(input.take().unwrap_or(Stdio::null()))
                .stdout(is_last.then(last).unwrap_or(Stdio::piped()))
                .spawn()
                .with_context(|| format!("cannot start {}", call.tool))?;
            input = child.stdout.take().map(Stdio::from);
            children.push(child);
        }
        let statuses: Vec<ExitStatus> =
            children.iter_mut().map(|child| child.wait()).collect::<Result<_, _>>()?;
        match self.calls.iter().zip(statuses).find(|(_, status)| !status.success()) {
            None => Ok(()),
            Some((Call { tool, .. }, status)) => {
                let origins: Origins = read(ORIGINS)?;
                let origin = origins.get(target).and_then(|by_tool| by_tool.get(tool));
                let flags =
                    origin.map_or(String::new(), |at| format!(", with the flags from {at}"));
                bail!("{tool} failed ({status}){flags}")
            }
        }
    }
}

fn gather(files: &[String], mut output: File) -> Result<()> {
    for file in files {
        std::io::copy(&mut open(file)?, &mut output)?;
    }
    Ok(())
}

fn has_records(file: &str) -> Result<bool> {
    Ok(open(file)?.metadata()?.len() > 0)
}

fn open(file: &str) -> Result<File> {
    File::open(file).with_context(|| format!("cannot read {file}"))
}

fn read<T: serde::de::DeserializeOwned>(file: &str) -> Result<T> {
    let read = || anyhow::Ok(serde_json::from_slice(&std::fs::read(file)?)?);
    read().with_context(|| format!("cannot read {file}; run occ-case on the case file again"))
}

/// Removes a file or folder, if it is there.
fn remove(path: &str) -> Result<()> {
    let removed = match Path::new(path).is_dir() {
        true => std::fs::remove_dir_all(path),
        false => std::fs::remove_file(path),
    };
    match removed {
        Err(error) if error.kind() != std::io::ErrorKind::NotFound => {
            Err(error).with_context(|| format!("cannot remove {path}"))
        }
        _ => Ok(()),
    }
}
