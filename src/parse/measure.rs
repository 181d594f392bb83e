//! Giving audio and video their lengths: from the flags, the configuration, or else their files.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::annotate::Config;
use crate::base::host::{Host, Lengths, Rates};
use crate::base::{Settings, Time, host};
use crate::model::{Absence, Document, Length, Medium};

/// With fewer files than this to probe, starting threads costs more than it saves.
const PARALLEL_PROBES: usize = 8;

pub(super) struct Measurer<'a> {
    host: &'a dyn Host,
    lengths: &'a Lengths,
    /// Lengths by `src`: those of the flags, and then those of the configuration.
    given: [FxHashMap<String, Time>; 2],
    /// Where to look for a medium that is remote or missing.
    folders: Vec<PathBuf>,
    probed: Mutex<Vec<PathBuf>>,
}

impl<'a> Measurer<'a> {
    pub fn new(host: &'a dyn Host, lengths: &'a Lengths, config: &Config, settings: &Settings) -> Self {
        let entry = |(src, length): &(String, Time)| (src.trim_start_matches("./").to_owned(), *length);
        let given = [&settings.media_durations, &config.media].map(|lengths| lengths.iter().map(entry).collect());
        let folders = settings.media_dirs.iter().chain(&config.media_dirs).cloned().collect();
        Self { host, lengths, given, folders, probed: Mutex::default() }
    }

    /// The length of a file that no element plays.
    pub fn length_of(&self, path: &Path) -> Option<Time> {
        self.lengths.get(self.host, path).ok().map(|probe| probe.length)
    }

    /// The files whose lengths were read.
    pub fn probed(&self) -> Vec<PathBuf> {
        self.probed.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn measure(&self, document: &mut Document) {
        let mut is_wanted = vec![false; document.media.len()];
        let continuous = document.elements.iter().filter(|element| element.kind.is_continuous());
        for medium in continuous.filter_map(|element| element.medium) {
            is_wanted[medium as usize] = true;
        }
        let media = document.media.iter_mut().zip(is_wanted);
        let wanted: Vec<_> = media.filter_map(|(medium, is_wanted)| is_wanted.then_some(medium)).collect();
        let measure = |medium: &mut Medium| {
            let given = self.given(&medium.src).map(Length::Given);
            medium.length = given.unwrap_or_else(|| self.probe(&document.source.path, medium));
        };
        if wanted.len() < PARALLEL_PROBES {
            wanted.into_iter().for_each(measure)
        } else {
            wanted.into_par_iter().for_each(measure)
        }
    }

    /// A length may be given for the whole `src` or for its file's name, with escapes or without.
    fn given(&self, src: &str) -> Option<Time> {
        let src = src.trim_start_matches("./");
        let decoded = percent_encoding::percent_decode_str(src).decode_utf8_lossy();
        let names = [src, host::file_name(src), &decoded, host::file_name(&decoded)];
        self.given.iter().find_map(|lengths| names.iter().find_map(|&name| lengths.get(name))).copied()
    }

    fn elsewhere(&self, medium: &Medium) -> impl Iterator<Item = PathBuf> {
        self.folders.iter().flat_map(|folder| host::locate(&folder.join("document"), host::file_name(&medium.src)))
    }

    pub fn rates_of(&self, document: &Path, medium: &Medium) -> Rates {
        let mut paths = host::locate(document, medium.url()).into_iter().chain(self.elsewhere(medium));
        paths.find_map(|path| host::rates(self.host.open(&path).ok()?)).unwrap_or_default()
    }

    fn probe(&self, document: &Path, medium: &Medium) -> Length {
        if host::is_broadcast(medium.url()) {
            return Length::Live;
        }
        let own = host::locate(document, medium.url());
        let mut absence = match own.is_empty() {
            true => Absence { failure: None, reason: "it is not a local file".into() },
            false => Absence { failure: Some(io::ErrorKind::NotFound), reason: "there is no such file".into() },
        };
        for path in own.into_iter().chain(self.elsewhere(medium)) {
            match self.lengths.get(self.host, &path) {
                Ok(probe) => {
                    self.probed.lock().unwrap_or_else(PoisonError::into_inner).push(path);
                    return Length::Probed(probe);
                }
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => {
                    return Length::Unknown(Absence { failure: Some(error.kind()), reason: host::reason(&error) });
                }
            }
        }
        if !self.folders.is_empty() {
            absence.reason += ", nor is it in a media folder";
        }
        Length::Unknown(absence)
    }
}
