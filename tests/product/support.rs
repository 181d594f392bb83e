//! Running the program in a folder of its own, and finding what tests need from outside.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::{env, fs};

use elastime::{Compiler, Disk, Memory, Settings, Timeline, View};
use serde_json::Value;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_elastime");

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Goes past the harness's capture, so that a skipped test is seen.
pub fn say_skipped(what: &str) {
    std::io::stderr().write_all(format!("skipped: {what} is not there\n").as_bytes()).unwrap();
}

/// Public documents and other engines' results, which are kept beside the project.
pub fn shared(path: &str) -> Option<PathBuf> {
    let found = project("../shared").join(path).canonicalize().ok();
    found.is_none().then(|| say_skipped(&format!("../shared/{path}")));
    found
}

/// Another program, if it is installed. With `ELASTIME_REQUIRE_TOOLS` set, it has to be.
pub fn tool(name: &str) -> Option<Command> {
    let is_installed = env::split_paths(&env::var_os("PATH")?)
        .any(|folder| folder.join(format!("{name}{}", env::consts::EXE_SUFFIX)).is_file());
    assert!(is_installed || env::var_os("ELASTIME_REQUIRE_TOOLS").is_none(), "{name} is not installed");
    (!is_installed).then(|| say_skipped(name));
    is_installed.then(|| Command::new(name))
}

pub fn all_files_under(folder: &Path) -> Vec<PathBuf> {
    let walk = ignore::WalkBuilder::new(folder).standard_filters(false).sort_by_file_path(Ord::cmp).build();
    walk.map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file()).collect()
}

pub fn files_under(folder: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let mut paths = all_files_under(folder);
    paths.retain(|path| path.extension().is_some_and(|found| extensions.iter().any(|wanted| found == *wanted)));
    paths
}

pub fn smil(body: &str) -> String {
    format!("<smil xmlns:el=\"urn:elastime:1\"><body>{body}</body></smil>")
}

pub fn on_disk() -> Memory {
    Memory::over(Arc::new(Disk))
}

pub fn timeline(document: &str, settings: Settings) -> Timeline {
    Compiler::new(Memory::default().with("document", document), settings).timeline("document", View::Written).unwrap()
}

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub output: String,
    pub errors: String,
}

impl Run {
    pub fn of(command: &mut Command, input: &[u8]) -> Self {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        let done = child.wait_with_output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: done.status.code().unwrap_or(-1), output: text(&done.stdout), errors: text(&done.stderr) }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}\n{}", self.output, self.errors);
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.output.contains(words) || self.errors.contains(words), "no `{words}` in {self:#?}");
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.output).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }
}

/// A temporary folder to run commands in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a copy of the project's samples.
    pub fn with_samples() -> Self {
        let folder = Self::new();
        for path in all_files_under(&project("samples")) {
            folder.write(path.strip_prefix(project("")).unwrap(), fs::read(&path).unwrap());
        }
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self.path(name).display().to_string().replace('\\', "/");
        format!("file:///{}", path.trim_start_matches('/'))
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs elastime with arguments that hold no spaces.
    pub fn run(&self, arguments: &str) -> Run {
        Run::of(Command::new(PROGRAM).args(arguments.split_whitespace()).current_dir(self.path("")), b"")
    }

    /// Runs a shell command, with elastime on the path.
    pub fn shell(&self, script: &str) -> Run {
        let own = Path::new(PROGRAM).parent().map(PathBuf::from);
        let path = env::join_paths(own.into_iter().chain(env::split_paths(&env::var_os("PATH").unwrap()))).unwrap();
        Run::of(Command::new("bash").args(["-c", script]).env("PATH", path).current_dir(self.path("")), b"")
    }
}
