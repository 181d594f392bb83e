//! Lengths of media files, against what ffmpeg decodes.

use elastime::{Code, Compiler, Disk, Extent, Settings, View};

use crate::support::{Folder, smil, tool};

/// Silence, as 8-bit mono at 1 kHz.
pub fn wave(milliseconds: u32) -> Vec<u8> {
    let words = [16, 1 << 16 | 1, 1000, 1000, 8 << 16 | 1].map(u32::to_le_bytes).concat();
    let samples = vec![128; milliseconds as usize];
    [
        b"RIFF",
        &(milliseconds + 36).to_le_bytes()[..],
        b"WAVEfmt ",
        &words,
        b"data",
        &milliseconds.to_le_bytes(),
        &samples,
    ]
    .concat()
}

/// Silent frames of 24 ms that take turns at 32 and 64 kbit/s, for 4.8s.
pub fn variable_mp3() -> Vec<u8> {
    let frame = |rate: u8, size: usize| [&[0xff, 0xfb, rate << 4 | 4, 0xc0][..], &vec![0; size - 4]].concat();
    [frame(1, 96), frame(5, 192)].concat().repeat(100)
}

fn length(folder: &Folder, src: &str) -> Extent {
    folder.write("a.smil", smil(&format!("<ref src='{src}'/>")));
    Compiler::new(Disk, Settings::default()).timeline(folder.path("a.smil"), View::Written).unwrap().duration()
}

/// How long ffmpeg's decoders make a file: its sound, or else its ten pictures a second.
fn decoded(folder: &Folder, name: &str) -> f64 {
    let count = |options: &str| -> f64 {
        folder.shell(&format!("ffmpeg -nostdin -v quiet -i {name} {options} - | wc -c")).output.trim().parse().unwrap()
    };
    match count("-vn -ac 1 -ar 1000 -f u8") {
        0.0 => count("-an -s 1x1 -pix_fmt gray -f rawvideo") / 10.0,
        milliseconds => milliseconds / 1000.0,
    }
}

fn codes(folder: &Folder, src: &str) -> Vec<Code> {
    folder.write("a.smil", smil(&format!("<ref src='{src}'/>")));
    let report = Compiler::new(Disk, Settings::default()).check(folder.path("a.smil")).unwrap();
    report.diagnostics().map(|found| found.code).collect()
}

fn is_near(length: Extent, seconds: f64) -> bool {
    matches!(length, Extent::At(length) if (length.seconds() - seconds).abs() <= 0.1)
}

/// Noise that swells makes the bit rate vary.
const SOUND: &str = "-f lavfi -i 'aevalsrc=random(0)*gt(t\\,1):d=4.3:s=44100'";
const PICTURE: &str = "-f lavfi -i testsrc=d=4.3:s=32x32:r=10";

/// File names with the options that make them. `>` writes through a pipe, so no header is filled in afterwards.
const KINDS: &[(&str, &str)] = &[
    ("constant.mp3", "-b:a 64k"),
    ("variable.mp3", "-q:a 5"),
    ("narrow.mp3", "-ar 8000 -write_id3v1 1 -metadata title=a"),
    ("headless.mp3", "-q:a 5 -write_xing 0"),
    ("a.mp2", ""),
    ("a.aac", ""),
    ("a.m4a", ""),
    ("fast.m4a", "-movflags +faststart"),
    ("a.ogg", "-c:a libvorbis"),
    ("a.opus", ""),
    ("a.flac", ""),
    ("piped.flac", "-f flac - >"),
    ("a.wav", ""),
    ("extensible.wav", "-ac 6 -c:a pcm_s24le"),
    ("long.wav", "-rf64 always"),
    ("adpcm.wav", "-c:a adpcm_ima_wav"),
    ("mpeg.wav", "-c:a libmp3lame"),
    ("piped.wav", "-f wav - >"),
    ("a.aiff", ""),
    ("float.aiff", "-c:a pcm_f32be"),
    ("sound.ts", "-c:a aac"),
    ("dolby.m2ts", "-c:a ac3"),
    ("a.ts", "PICTURE -c:v libx264"),
    ("a.mov", "PICTURE -c:v libx264"),
    ("silent.mp4", "PICTURE -an -c:v libx264"),
    ("fragmented.mp4", "PICTURE -c:v libx264 -g 10 -bf 0 -movflags frag_keyframe+empty_moov"),
    ("begun.mp4", "PICTURE -c:v libx264 -g 10 -bf 0 -movflags frag_keyframe"),
    ("a.webm", "PICTURE -c:v libvpx"),
    ("live.webm", "-live 1"),
];

#[test]
fn a_length_is_the_decoded_one_or_has_a_finding() {
    let (Some(_), folder) = (tool("ffmpeg"), Folder::new()) else { return };
    let mut faults = Vec::new();
    for (name, options) in KINDS {
        folder.shell(&format!("ffmpeg -v error {SOUND} {} {name}", options.replace("PICTURE", PICTURE))).exits(0);
        let (whole, bytes) = (decoded(&folder, name), std::fs::read(folder.path(name)).unwrap());
        if !is_near(length(&folder, name), whole) || !codes(&folder, name).is_empty() {
            faults.push(format!("{name}: {:?}, not {whole}; {:?}", length(&folder, name), codes(&folder, name)));
        }
        let (cut, joined) = (format!("cut-{name}"), format!("joined-{name}"));
        folder.write(&cut, &bytes[..bytes.len() * 2 / 3]).write(&joined, bytes.repeat(2));
        // ffmpeg stops after the first of some joined files, but both are there to be heard.
        for (name, seconds) in [(&cut, decoded(&folder, &cut)), (&joined, 2.0 * whole)] {
            if !is_near(length(&folder, name), seconds) && codes(&folder, name).is_empty() {
                faults.push(format!("{name}: {:?} in silence, not {seconds}", length(&folder, name)));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    for name in ["cut-constant.mp3", "cut-fast.m4a", "cut-a.wav", "cut-a.flac", "cut-a.webm", "joined-variable.mp3"] {
        assert_eq!(codes(&folder, name), [Code::DamagedMedia], "{name}");
    }
    assert!(codes(&folder, "joined-a.opus").is_empty(), "a chain of Ogg streams is sound");
}

#[test]
fn what_surrounds_the_sound_does_not_count() {
    let (Some(_), folder) = (tool("ffmpeg"), Folder::new()) else { return };
    folder.write("chapters.txt", ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1\nSTART=0\nEND=9\ntitle=a\n");
    let cover = "-f lavfi -i 'nullsrc=s=400x400:d=1:r=1,geq=random(1)*255' -map 0 -map 1 -c:v mjpeg -q:v 1";
    for command in [
        "-i chapters.txt -map_chapters 1 a.m4b",
        &format!("{cover} cover.mp3"),
        "-ar 48000 -b:a 64k -write_xing 0 -id3v2_version 0 bare.mp3",
    ] {
        folder.shell(&format!("ffmpeg -v error {SOUND} {command}")).exits(0);
    }
    let (covered, mut free) =
        (std::fs::read(folder.path("cover.mp3")).unwrap(), std::fs::read(folder.path("bare.mp3")).unwrap());
    let noise = std::iter::repeat_with({
        let mut rng = fastrand::Rng::with_seed(1);
        move || rng.u8(..)
    });
    folder.write("tagged.mp3", [covered, b"APETAGEX".to_vec(), noise.take(200_000).collect()].concat());
    // In the free format, frames name no bit rate. These have 192 bytes each.
    free.chunks_mut(192).for_each(|frame| frame[2] &= 0x0f);
    folder.write("free.mp3", free);
    for name in ["a.m4b", "cover.mp3", "tagged.mp3", "free.mp3"] {
        assert!(
            is_near(length(&folder, name), 4.3) && codes(&folder, name).is_empty(),
            "{name}: {:?}",
            length(&folder, name)
        );
    }
    for name in ["a.caf", "a.wma", "a.avi", "a.mpg"] {
        folder.shell(&format!("ffmpeg -v error {SOUND} {name}")).exits(0);
        assert_eq!(codes(&folder, name), [Code::UnknownDuration], "{name}");
    }
}

#[test]
fn a_remote_or_missing_medium_is_probed_in_a_media_folder() {
    let folder = Folder::new();
    folder.write("cache/my talk.wav", wave(2500));
    folder.write(
        "in/a.smil",
        smil("<audio src='https://cdn.example/v2/my%20talk.wav?k=1'/><audio src='gone/my talk.wav'/>"),
    );
    let duration =
        |flags: &str| folder.run(&format!("timeline in/a.smil --format json {flags}")).json()["duration"].clone();
    assert_eq!([duration(""), duration("--media-dir cache")], [serde_json::json!("unresolved"), 5.into()]);
    folder.write("in/elastime.toml", "media-dirs = ['../cache']\n");
    assert_eq!(duration(""), 5);
    folder.run("check in --media-dir nowhere").exits(2).says("no such folder");
}

#[test]
fn a_source_is_a_url() {
    let (folder, expected) = (Folder::new(), Extent::At("2.5s".parse().unwrap()));
    folder.write("my sounds/é.wav", wave(2500));
    let absolute = format!("file://{}", folder.path("my%20sounds/é.wav").display());
    for src in [
        "my sounds/é.wav",
        "my%20sounds/%C3%A9.wav#top",
        "./x/../my sounds\\é.wav?v=2",
        &absolute,
        "é.wav' xml:base='my sounds/",
    ] {
        assert_eq!(length(&folder, src), expected, "{src}");
    }
}

#[test]
fn flags_beat_the_configuration_which_beats_the_file() {
    let folder = Folder::new();
    folder.write("a.wav", wave(2500)).write("a.smil", smil("<audio src='a.wav'/>"));
    let duration =
        |flags: &str| folder.run(&format!("timeline a.smil --format json {flags}")).json()["duration"].clone();
    assert_eq!(duration(""), 2.5);
    folder.write("elastime.toml", "[media]\n'a.wav' = '3s'\n");
    assert_eq!(duration(""), 3);
    assert_eq!(duration("--media-duration a.wav=4s"), 4);
}

#[test]
fn a_length_that_cannot_be_found_is_asked_for() {
    let folder = Folder::new();
    folder.write("damaged.wav", &wave(2500)[..20]).write("words.mp3", "not audio");
    for (src, why) in [
        ("missing.mp3", "no such file"),
        ("damaged.wav", "damaged"),
        ("words.mp3", "not known"),
        ("https://media.example/a.mp3", "not a local file"),
    ] {
        folder.write("a.smil", smil(&format!("<audio src='{src}'/>")));
        folder.run("check a.smil").exits(0).says("unknown-duration").says(why).says("--media-duration");
    }
}

#[test]
fn a_clip_may_pass_a_probed_end_by_the_probes_error() {
    let folder = Folder::new();
    for (end, is_beyond) in [("2.54s", false), ("3s", true)] {
        folder.write("a.wav", wave(2500)).write("a.smil", smil(&format!("<audio src='a.wav' clipEnd='{end}'/>")));
        let report = Compiler::new(Disk, Settings::default()).check(folder.path("a.smil")).unwrap();
        assert_eq!(report.diagnostics().any(|found| found.code == Code::BeyondMedia), is_beyond, "{end}");
    }
}

#[test]
fn frames_and_samples_are_counted_at_the_rates_of_their_files() {
    let (Some(_), folder) = (tool("ffmpeg"), Folder::new()) else { return };
    let sound =
        ["a.wav", "a.mp3", "a.ogg", "a.flac", "a.m4a"].map(|name| (name, format!("{SOUND} -ar 22050"), "44100s", "2s"));
    for (name, source, first, begin) in
        sound.into_iter().chain([("a.mp4", format!("{PICTURE} -r 30000/1001"), "60f", "2.002s")])
    {
        folder.shell(&format!("ffmpeg -nostdin -v error {source} {name}")).exits(0);
        let medium = format!(r#"<media id="m" src="{name}"><area id="a" first="{first}"/></media>"#);
        folder.write("a.ncl", format!(r#"<ncl><body><port id="p" component="m"/>{medium}</body></ncl>"#));
        let timeline = Compiler::new(Disk, Settings::default()).timeline(folder.path("a.ncl"), View::Written).unwrap();
        assert_eq!(timeline.track("a").unwrap().intervals[0].begin.to_string(), begin, "{name}");
    }
}
