use std::ffi::OsString;
use std::io;
use std::io::{Seek, SeekFrom};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::host::Host;
use crate::base::{Code, Finding, Sources, Span, host, quoted};
use crate::check::Rule;
use crate::dialect::book::voice::{Narration, Voice};
use crate::dialect::frontend::extension;
use crate::model::{Absence, Kind, Length};
use crate::play::Played;

pub(super) const MISSING_MEDIA: Rule = Rule {
    code: Code::MissingMedia,
    is_quiet_under: &[],
    what: "A book's recording, text file, text id or overlay is absent, empty or unreadable, or its name is written in \
           another case.\nThat last works on some disks, and fails in the packed book.",
    example: r#"<package version="3.0">
  <manifest><item id="one" href="lost.smil" media-type="application/smil+xml"/></manifest>
</package>"#,
    mend: "Put the file in its place, or correct the name. If the recordings are kept elsewhere, give `--media-dir`.",
};

/// A file with one of these that cannot be probed is broken. Any other may be in a format that is not known.
const PROBED_EXTENSIONS: [&str; 11] = ["mp3", "mp2", "mp4", "m4a", "m4b", "aac", "wav", "ogg", "opus", "flac", "aiff"];

pub(super) fn check(narration: &Narration, findings: &mut Vec<Finding>) {
    let mut files = Files { narration, listings: FxHashMap::default() };
    check_overlays(&mut files, findings);
    let mut explained = FxHashSet::default();
    for voice in &narration.voices {
        if let Some(finding) = check_recording(&mut files, voice) {
            explained.extend(
                voice.clips().map(|clip| clip.element().tag).filter(|&tag| finding.is_error() || tag != finding.span),
            );
            findings.push(finding);
        }
    }
    findings.retain(|finding| finding.code != Code::UnknownDuration || !explained.contains(&finding.span));
    check_texts(&mut files, findings);
}

fn missing(span: Span, url: &str, reason: &str) -> Finding {
    Finding::new(Code::MissingMedia, span, format!("{} {reason}", quoted(url.split('#').next().unwrap_or(url))))
}

/// The files of a book, by the names that they really have.
struct Files<'n> {
    narration: &'n Narration<'n>,
    listings: FxHashMap<PathBuf, FxHashSet<OsString>>,
}

impl Files<'_> {
    /// What is wrong with the file that `holder` names by these paths, short of its content.
    fn fault(&mut self, holder: &Path, paths: &[PathBuf]) -> Option<String> {
        let Narration { contents, loader, .. } = self.narration;
        let size = |path: &PathBuf| loader.host.open(path)?.seek(SeekFrom::End(0));
        let is_absent =
            |size: &io::Result<u64>| size.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::NotFound);
        let found = paths.iter().map(|path| (path, size(path))).find(|(_, size)| !is_absent(size));
        let path = found.as_ref().map_or(paths.first()?, |(path, _)| path);
        if let Some(name) = self.name_in_other_case(holder, path) {
            return Some(format!("is written in another case than {}", quoted(&name.to_string_lossy())));
        }
        match found {
            None => Some("does not exist".into()),
            Some((_, Ok(0))) => Some("is empty".into()),
            Some(_) if contents.encrypted.contains(path) => Some("cannot be read: it is encrypted".into()),
            Some((_, size)) => size.err().map(|error| format!("cannot be read: {}", host::reason(&error))),
        }
    }

    /// The true name of the first part of `path` that differs in case, below the folder that it shares with `holder`.
    fn name_in_other_case(&mut self, holder: &Path, path: &Path) -> Option<OsString> {
        let holder = host::normalise(holder);
        let mut own: Vec<_> = path.ancestors().take_while(|part| !holder.starts_with(part)).collect();
        while let Some(part) = own.pop() {
            let Some(name) = part.file_name() else { continue };
            let list = |folder: &PathBuf| self.narration.loader.host.list(folder).into_iter().flatten().collect();
            let names = self.listings.entry(part.with_file_name("")).or_insert_with_key(list);
            if !names.contains(name) {
                let folded = name.to_string_lossy().to_lowercase();
                return names.iter().filter(|other| other.to_string_lossy().to_lowercase() == folded).min().cloned();
            }
        }
        None
    }
}

fn check_overlays(files: &mut Files, findings: &mut Vec<Finding>) {
    let Narration { contents, loader, .. } = files.narration;
    let unreadable: FxHashSet<_> = findings.iter().filter(|it| it.code == Code::XmlSyntax).map(|it| it.span).collect();
    let (listed, mut seen) = (contents.master.iter().flat_map(|master| &master.entries), FxHashSet::default());
    for entry in contents
        .entries()
        .iter()
        .chain(listed)
        .filter(|entry| seen.insert(entry.paths.first()) && !unreadable.contains(&entry.span))
    {
        let holder = loader.sources.get(entry.span.file);
        let fault = if entry.paths.is_empty() {
            Some("is not a local file".into())
        } else {
            files.fault(&holder.path, &entry.paths)
        };
        findings.extend(fault.map(|fault| missing(entry.span, holder.slice(entry.span), &fault)));
    }
}

fn check_recording(files: &mut Files, voice: &Voice) -> Option<Finding> {
    let (first, src) = (voice.first()?, &voice.medium.src);
    let (holder, tag) = (&first.document.source.path, first.element().tag);
    let fault = files.fault(holder, &host::locate(holder, voice.medium.url()));
    match (&voice.medium.length, fault) {
        // Its length was given, or comes from a media folder: the user knows that it is not here.
        (Length::Given(_), _) => None,
        (Length::Probed(_), Some(_)) if files.narration.loader.host.open(&voice.path).is_err() => None,
        (_, Some(fault)) => Some(missing(tag, src, &fault)),
        (Length::Unknown(Absence { failure: Some(_), reason }), None)
            if PROBED_EXTENSIONS.contains(&&*extension(&voice.path)) =>
        {
            Some(missing(tag, src, &format!("cannot be read: {reason}")))
        }
        (Length::Unknown(Absence { reason, .. }), None) => {
            let message =
                format!("the length of {} is not known, so its clips are not compared with it: {reason}", quoted(src));
            Some(Finding::new(Code::UnknownDuration, tag, message))
        }
        _ => None,
    }
}

/// One text file, and the elements that point into it.
struct Text<'a> {
    holder: &'a Path,
    paths: Vec<PathBuf>,
    /// Each one's start tag and `src`.
    references: Vec<(Span, &'a str)>,
}

fn check_texts(files: &mut Files, findings: &mut Vec<Finding>) {
    let (narration, mut present) = (files.narration, Vec::new());
    for text in texts(narration) {
        let (tag, src) = text.references[0];
        match files.fault(text.holder, &text.paths) {
            Some(fault) => findings.push(missing(tag, src, &fault)),
            None => present.push(text),
        }
    }
    narration.loader.depend_on(present.iter().flat_map(|text| text.paths.first().cloned()));
    findings.par_extend(present.par_iter().flat_map_iter(|text| missing_ids(narration.loader.host, text)));
}

fn texts<'a>(narration: &Narration<'a>) -> Vec<Text<'a>> {
    let (mut texts, mut known) = (Vec::<Text>::new(), FxHashMap::default());
    for Played { document, .. } in
        (0..narration.contents.chapters.len()).filter_map(|chapter| narration.played(chapter))
    {
        let mut by_url = FxHashMap::default();
        for id in document.ids().filter(|&id| document[id].kind == Kind::Text) {
            let Some(medium) = document.medium(id) else { continue };
            let file = medium.url().split('#').next().unwrap_or_default();
            let index = *by_url.entry(file).or_insert_with(|| {
                let (holder, paths) = (&document.source.path, host::locate(&document.source.path, file));
                let is_local = !file.is_empty() && !paths.is_empty();
                is_local.then(|| {
                    *known.entry(paths).or_insert_with_key(|paths| {
                        texts.push(Text { holder, paths: paths.clone(), references: Vec::new() });
                        texts.len() - 1
                    })
                })
            });
            if let Some(index) = index {
                texts[index].references.push((document[id].tag, &medium.src));
            }
        }
    }
    texts
}

fn missing_ids(host: &dyn Host, text: &Text) -> Vec<Finding> {
    let Some(bytes) = text.paths.iter().find_map(|path| host::read(host, path).ok()) else { return Vec::new() };
    let source = Sources::default().add(Path::new(""), bytes);
    let ids: FxHashSet<_> = ids_in(&source.text).collect();
    let check = |&(tag, src): &(Span, &str)| {
        // A fragment with brackets or `=` is a scheme, such as `svgView(…)`, and no id.
        let (_, id) =
            src.split_once('#').filter(|(_, id)| !id.is_empty() && !ids.contains(id) && !id.contains(['(', '=']))?;
        let id = percent_encoding::percent_decode_str(id).decode_utf8_lossy();
        (!ids.contains(&*id)).then(|| missing(tag, src, &format!("has no element with the id {}", quoted(&id))))
    };
    text.references.iter().filter_map(check).collect()
}

/// The values of `id` and `name` in a text, which need not be well-formed: older books have plain HTML.
fn ids_in(text: &str) -> impl Iterator<Item = &str> {
    memchr::memchr_iter(b'=', text.as_bytes()).filter_map(|at| {
        let name = text[..at].trim_ascii_end().rsplit(|character: char| !character.is_ascii_alphabetic()).next()?;
        let value = Some(text[at + 1..].trim_ascii_start())
            .filter(|_| name.eq_ignore_ascii_case("id") || name.eq_ignore_ascii_case("name"))?;
        match value.chars().next()? {
            quote @ ('"' | '\'') => value[1..].split(quote).next().map(str::trim_ascii),
            _ => value.split(|character: char| character.is_whitespace() || character == '>').next(),
        }
    })
}
