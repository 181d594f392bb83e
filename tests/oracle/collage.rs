//! A few stills and recordings, each placed by an offset from the start or from another's begin or end.

use std::cmp::Ordering;

use fastrand::Rng;

use crate::seeds::{one_in, pick};

#[derive(Clone)]
pub struct Piece {
    /// The earlier piece that it hangs on, and whether on its end.
    pub base: Option<(usize, bool)>,
    pub offset: i64,
    pub length: i64,
    pub is_recording: bool,
}

/// Times are in seconds, and even as generated, so that half of each is whole.
#[derive(Clone)]
pub struct Collage(pub Vec<Piece>);

impl Collage {
    pub fn random(rng: &mut Rng) -> Self {
        let piece = |index: usize| Piece {
            base: (index > 0 && !one_in(rng, 3)).then(|| (rng.usize(..index), !one_in(rng, 3))),
            offset: if index == 0 { 0 } else { pick(rng, &[0, 0, 2, 4]) },
            length: pick(rng, &[2, 4, 4, 6]),
            is_recording: one_in(rng, 3),
        };
        Self((0..3).map(piece).collect())
    }

    /// The begin and the end of each piece in turn.
    pub fn events(&self) -> Vec<i64> {
        let mut events = Vec::<i64>::new();
        for piece in &self.0 {
            let begin = piece.offset + piece.base.map_or(0, |(base, is_end)| events[2 * base + usize::from(is_end)]);
            events.extend([begin, begin + piece.length]);
        }
        events
    }

    pub fn length(&self) -> i64 {
        self.events().into_iter().max().unwrap()
    }

    /// Every collage whose offsets and stills are whole, and from half to double of this one's.
    pub fn variations(&self) -> Vec<Self> {
        let mut all = vec![Self(Vec::new())];
        for piece in &self.0 {
            let lengths =
                if piece.is_recording { piece.length..=piece.length } else { piece.length / 2..=piece.length * 2 };
            let options = (piece.offset / 2..=piece.offset * 2)
                .flat_map(|offset| lengths.clone().map(move |length| Piece { offset, length, ..piece.clone() }));
            all = options
                .flat_map(|next| {
                    all.iter().map(move |so_far| Self([&so_far.0[..], std::slice::from_ref(&next)].concat()))
                })
                .collect();
        }
        all
    }

    pub fn changes_from(&self, other: &Self) -> usize {
        let changes = |(one, other): (&Piece, &Piece)| {
            usize::from(one.offset != other.offset) + usize::from(one.length != other.length)
        };
        self.0.iter().zip(&other.0).map(changes).sum()
    }

    pub fn smil(&self) -> String {
        let element = |(index, piece): (usize, &Piece)| {
            let base = piece
                .base
                .map_or(String::new(), |(base, is_end)| format!("m{base}.{}+", if is_end { "end" } else { "begin" }));
            let (tag, length) = if piece.is_recording { ("audio", "clipEnd") } else { ("img", "dur") };
            format!(
                r#"<{tag} id="m{index}" src="m{index}" begin="{base}{}s" {length}="{}s"/>"#,
                piece.offset, piece.length
            )
        };
        format!("<smil><body><par>{}</par></body></smil>", self.0.iter().enumerate().map(element).collect::<String>())
    }

    pub fn ncl(&self) -> String {
        let connector = |role: &str| {
            let parts = format!(r#"<simpleCondition role="{role}"/><simpleAction role="start" delay="$wait"/>"#);
            format!(r#"<causalConnector id="{role}"><connectorParam name="wait"/>{parts}</causalConnector>"#)
        };
        let mut body = String::from(r#"<port id="p" component="m0"/>"#);
        for (index, piece) in self.0.iter().enumerate() {
            let (extension, length) = (if piece.is_recording { "mp3" } else { "png" }, piece.length);
            body += &format!(
                r#"<media id="m{index}" src="a.{extension}"><property name="explicitDur" value="{length}s"/></media>"#
            );
            let (base, is_end) = piece.base.unwrap_or((0, false));
            let (role, wait) = (if is_end { "onEnd" } else { "onBegin" }, piece.offset);
            if index > 0 {
                body += &format!(r#"<link xconnector="{role}"><bind role="{role}" component="m{base}"/>"#);
                body += &format!(
                    r#"<bind role="start" component="m{index}"><bindParam name="wait" value="{wait}s"/></bind></link>"#
                );
            }
        }
        let connectors = connector("onBegin") + &connector("onEnd");
        format!("<ncl><head><connectorBase>{connectors}</connectorBase></head><body>{body}</body></ncl>")
    }
}

/// How each event stands to each other.
pub fn order<T: PartialOrd>(events: &[T]) -> Vec<Option<Ordering>> {
    events.iter().flat_map(|one| events.iter().map(move |other| one.partial_cmp(other))).collect()
}
