//! SRT and WebVTT as they are really saved.

use elastime::{House, Settings};

use super::{built, compiler, findings, fixed, generous, millis, played, srt, times_in};

type Encode<'a> = &'a dyn Fn(&str) -> Vec<u8>;

fn found(name: &str, text: &str) -> Vec<String> {
    findings(name, text, &Settings::default())
}

fn is_short(text: &str, length: i64, settings: &Settings) -> bool {
    findings("a.srt", srt(&[(0, length, 1)]).replace('x', text), settings) == ["2 cue-too-short"]
}

#[test]
fn any_encoding_and_line_end_keeps_its_bytes() {
    let text = "1\n00:00:01,000 --> 00:00:01,500\nДобрый вечер, дорогие друзья\n\n2\n00:00:05,000 --> 00:00:07,000\nЗдравствуйте\n";
    let wide = |text: &str, mark: &str| format!("{mark}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let encodings: [Encode; 5] = [
        &|text| text.into(),
        &|text| format!("\u{feff}{text}").into(),
        &|text| wide(text, "\u{feff}"),
        &|text| wide(text, ""),
        &|text| encoding_rs::WINDOWS_1251.encode(text).0.into(),
    ];
    for (encode, ending) in
        encodings.iter().flat_map(|encode| ["\n", "\r\n", "\r", "\r\r\n"].map(|ending| (encode, ending)))
    {
        let saved = |text: &str| encode(&text.replace('\n', ending));
        assert_eq!(
            fixed("a.srt", saved(text), &Settings::default()),
            saved(&text.replace("01,500", "02,400")),
            "{ending:?}"
        );
    }
}

#[test]
fn a_stray_byte_in_utf8_is_reported_where_it_is() {
    let start = "1\n00:00:01,000 --> 00:00:04,000\nDéjà fermé, café crème\n\n2\n00:00:05,000 --> 00:00:07,000\nTr";
    let joined = [start.as_bytes(), b"\xe8s bien\n"].concat();
    assert_eq!(findings("a.srt", joined, &Settings::default()), ["7 loose-cue"]);
    for encoding in [encoding_rs::WINDOWS_1252, encoding_rs::GBK] {
        assert_eq!(findings("a.srt", encoding.encode(start).0, &Settings::default()), [""; 0]);
    }
}

#[test]
fn missing_numbers_and_blank_lines_and_points_do_no_harm() {
    let text = "00:00:01.000-->00:00:02.000\nA --> B at 10:30\n7\n0:00:03,000 --> 0:00:03,100  X1:1\nOne\n \n\n\u{feff}1\n00:00:09,000 --> 00:00:10,000\n1984\n\u{1a}";
    assert_eq!(found("a.srt", text), ["4 cue-too-short"]);
    assert_eq!(built("a.srt", text, &Settings::default()), text.replace("0:00:03,100", "0:00:03,833"));
}

#[test]
fn each_time_keeps_its_style() {
    let text = "WEBVTT\n\nNOTE 00:01 --> later\n\nSTYLE\n::cue { color: red }\n\nintro\n00:01.000 --> 00:01.100 line:0\nHi\n\n59:59.500 --> 59:59.600\nBye\n";
    assert_eq!(
        built("a.vtt", text, &Settings::default()),
        text.replace("01.100", "01.833").replace("59:59.600", "01:00:00.333")
    );
}

#[test]
fn a_broken_cue_is_reported_and_the_rest_are_read() {
    let text = srt(&[(0, 500, 20), (600, 2000, 5), (3000, 3200, 5)]).replace("00:00:02,000", "00:00:0x,000");
    assert_eq!(found("a.srt", &text), ["2 cue-too-short", "6 invalid-time", "10 cue-too-short"]);
    assert_eq!(played("a.srt", &text).len(), 2);
    // The first may not grow into the time of the broken one.
    assert_eq!(fixed("a.srt", &text, &Settings::default()), text.replace("03,200", "03,833").as_bytes());
    for line in [
        "00:00:01,000 00:00:02,000",
        "00:00:01,000 -->",
        "00:61:00,000 --> 00:62:00,000",
        "00:00:01,1000 --> 00:00:02,000",
        "soon",
    ] {
        assert_eq!(found("a.srt", &format!("{}2\n{line}\nText\n", srt(&[(0, 900, 1)])))[0], "6 invalid-time", "{line}");
    }
}

#[test]
fn misspelt_times_with_one_reading_are_mended() {
    let cue = |head: &str, line: &str| format!("{head}\n{line}\nHi\n");
    for line in ["00:00:01,5 --> 00:00:03", "00:00:01:500 -> 00:00:03,000", "00: 00: 01,500 —> 00:03,000"] {
        assert_eq!(
            fixed("a.srt", cue("1", line), &Settings::default()),
            cue("1", "00:00:01,500 --> 00:00:03,000").as_bytes()
        );
    }
    let mended = fixed("a.vtt", cue("WEBVTT\n", "00:00:01,500 --> 0:3.0"), &Settings::default());
    assert_eq!(mended, cue("WEBVTT\n", "00:00:01.500 --> 00:03.000").as_bytes());
}

#[test]
fn a_file_that_is_not_what_its_name_says_is_told_so() {
    let (subrip, webvtt) = (srt(&[(0, 900, 1)]), "WEBVTT\n\n00:01.000 --> 00:02.000\nHi\n");
    for (name, text, words) in [
        ("a.srt", "0:00:01.000,0:00:03.000\nHi\n", "SBV"),
        ("a.srt", "<!DOCTYPE html><html></html>", "HTML"),
        ("a.srt", webvtt, "holds WebVTT"),
        ("a.srt", "<tt><body/></tt>", "holds TTML"),
        ("a.vtt", &subrip, "holds SRT"),
        ("a.ttml", &subrip, "holds SRT"),
        ("a.vtt", &webvtt[7..], "very first line"),
        ("a.vtt", "", "nothing"),
    ] {
        let message = compiler(name, text, &Settings::default()).build(name).err().unwrap().to_string();
        assert!(message.contains("wrong-format") && message.contains(words), "{message}");
    }
    let damaged = [b"\xef\xbb\xbf", srt(&[(0, 100, 1)]).as_bytes(), b"\xe9"].concat();
    assert_eq!(fixed("a.srt", &damaged, &Settings::default()), damaged);
}

#[test]
fn only_what_is_read_counts() {
    let mut settings = Settings::default();
    settings.subtitles.min_length = Some(millis(0));
    for text in [
        "a, b < c.!",
        "<i>abc</i>de\n{\\an8}fghij",
        "  abcd   e&amp;ghi ",
        "abcde\u{301}fghij\u{200f}",
        "abcde<ruby>fghij<rt>klm</rt></ruby>",
    ] {
        assert!(is_short(text, 499, &settings) && !is_short(text, 500, &settings), "{text}");
    }
}

#[test]
fn houses_and_scripts_have_their_own_speeds() {
    let mut settings = Settings::default();
    let (japanese, english) = ("ここは夜のフェリーだ", "one two three four five six seven eight nine");
    for (house, speed, text, need) in [
        (None, None, japanese, 1429),
        (None, Some(10.0), japanese, 1000),
        (Some(House::Netflix), None, japanese, 2500),
        (Some(House::Netflix), None, english, 2200),
        (Some(House::Netflix), None, "Добрый вечер, все", 1000),
        (Some(House::Bbc), None, english, 3000),
        (Some(House::Ted), None, "Hi", 1000),
    ] {
        (settings.subtitles.house, settings.subtitles.max_cps) = (house, speed);
        assert!(is_short(text, need - 1, &settings) && !is_short(text, need, &settings), "{house:?}: {text}");
    }
}

#[test]
fn inline_times_stay_inside_their_cue() {
    let text = "WEBVTT\n\n00:00.000 --> 00:01.000\nthirty characters of this text\n\n00:01.100 --> 00:05.000\nLa <00:01.300>la\n";
    assert_eq!(times_in(&built("a.vtt", text, &generous())), [(0, 1216), (1299, 5000)]);
    assert_eq!(found("a.vtt", &text.replace("01.300", "05.300"))[1], "6 loose-cue");
}

#[test]
fn overlaps_that_are_meant_are_left_alone() {
    let sign = srt(&[(0, 3100, 5), (1000, 6000, 6), (3000, 3500, 5)]).replace("xxxxxx", "{\\an8}Exit");
    assert_eq!(found("a.srt", &sign), ["2 cue-overlap", "10 cue-too-short"]);
    assert_eq!(times_in(&built("a.srt", &sign, &Settings::default())), [(0, 3000), (1000, 6000), (3000, 3833)]);

    let placed = "WEBVTT\n\n00:00.000 --> 00:02.100 line:0\nUp\n\n00:02.000 --> 00:04.000\nDown\n";
    let rolling = srt(&[(0, 4000, 20), (2000, 6000, 20), (4000, 8000, 20), (6000, 9000, 20)]);
    for (name, text) in [("a.vtt", placed), ("a.srt", &rolling)] {
        assert_eq!((findings(name, text, &generous()), built(name, text, &generous())), (Vec::new(), text.into()));
    }
    let rolling_up = "WEBVTT\n\n00:00.000 --> 00:02.000\n \none\n\n00:02.000 --> 00:02.010\none\n \n\n00:02.010 --> 00:04.000\none\ntwo\n\n\
        00:04.000 --> 00:04.010\ntwo\n \n\n00:04.010 --> 00:06.000\ntwo\nthree\n";
    assert_eq!(found("a.vtt", rolling_up), ["3 not-analysed"]);
    assert_eq!(built("a.vtt", rolling_up, &generous()), rolling_up);
}

#[test]
fn a_note_silences_the_next_cue() {
    let text = "WEBVTT\n\nNOTE elastime: ignore cue-too-long\n\n00:00.000 --> 00:20.000\nSign\n\n00:20.000 --> 00:40.000\nSign\n";
    assert_eq!(found("a.vtt", text), ["8 cue-too-long"]);
}

#[test]
fn build_leaves_what_a_note_allows() {
    let text = "WEBVTT\n\nNOTE elastime: ignore cue-too-short\n\n00:01.000 --> 00:01.300\nFlash\n\n\
        NOTE elastime: ignore cue-overlap\n\n00:05.000 --> 00:07.200\nOne\n\n00:07.000 --> 00:09.000\nTwo\n";
    assert_eq!(built("a.vtt", text, &generous()), text);
}

#[test]
fn an_overlap_that_stays_does_not_grow() {
    let text = srt(&[(1000, 4000, 5), (1400, 1500, 3), (2500, 2600, 3)]);
    assert_eq!(built("a.srt", &text, &Settings::default()), text);
}
