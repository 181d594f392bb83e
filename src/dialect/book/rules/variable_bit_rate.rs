use crate::base::{Code, Finding, Time, quoted};
use crate::check::Rule;
use crate::dialect::book::voice::Voice;
use crate::model::Length;

pub(super) const VARIABLE_BIT_RATE: Rule = Rule {
    code: Code::VariableBitRate,
    is_quiet_under: &[],
    what: "A narration's clips begin in the middle of an MP3 file whose bit rate varies. Reading systems estimate where \
           a time lies\nin such a file, so the voice can be seconds away from the highlighted text.",
    example: r#"<par><text src="c.xhtml#s2"/><audio src="variable.mp3" clipBegin="1s" clipEnd="2s"/></par>"#,
    mend: "Encode the recording at a constant bit rate, or as AAC in MP4.",
};

pub(super) fn check(voice: &Voice, findings: &mut Vec<Finding>) {
    let is_variable = matches!(voice.medium.length, Length::Probed(probe) if probe.is_variable_mp3);
    if let Some(first) = voice.first().filter(|_| is_variable && voice.clips().any(|clip| clip.begin > Time::ZERO)) {
        let message =
            format!("{} has a variable bit rate, in which reading systems seek badly", quoted(&voice.medium.src));
        let finding = Finding::new(Code::VariableBitRate, first.element().tag, message);
        findings.push(finding.help("encode it at a constant bit rate, or as AAC in MP4"));
    }
}
