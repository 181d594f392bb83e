//! Writes a score as SMIL.

use std::fmt::{self, Display, Formatter};

use crate::score::{Edge, Element, EndSync, FOREVER, Kind, Peers, Restart, TimeValue, Trigger};

impl Display for Trigger {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Trigger::Edge(id, Edge::Begin) => write!(f, "e{id}.begin"),
            Trigger::Edge(id, Edge::End) => write!(f, "e{id}.end"),
            Trigger::Edge(id, Edge::BeginEvent) => write!(f, "e{id}.beginEvent"),
            Trigger::Edge(id, Edge::EndEvent) => write!(f, "e{id}.endEvent"),
            Trigger::Key(key) => write!(f, "accesskey({key})"),
            Trigger::Click(id) => write!(f, "e{id}.activateEvent"),
        }
    }
}

impl Display for TimeValue {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match (self.trigger, self.offset) {
            (None, offset) => write!(f, "{offset}s"),
            (Some(trigger), 0) => write!(f, "{trigger}"),
            (Some(trigger), offset) => write!(f, "{trigger}{offset:+}s"),
        }
    }
}

impl Element {
    pub fn document(&self) -> String {
        format!("<smil><body>{self}</body></smil>")
    }

    fn timing_attributes(&self) -> impl Iterator<Item = (&'static str, String)> {
        let finite = |value, text| if value == FOREVER { "indefinite".to_owned() } else { text };
        let clock = |seconds| finite(seconds, format!("{seconds}s"));
        let list = |values: &[TimeValue]| values.iter().map(TimeValue::to_string).reduce(|a, b| format!("{a};{b}"));
        let restart = self.restart.map(|restart| match restart {
            Restart::Always => "always",
            Restart::WhenNotActive => "whenNotActive",
            Restart::Never => "never",
        });
        let endsync = self.endsync.map(|endsync| match endsync {
            EndSync::First => "first".to_owned(),
            EndSync::Last => "last".to_owned(),
            EndSync::All => "all".to_owned(),
            EndSync::Media => "media".to_owned(),
            EndSync::Child(id) => format!("e{id}"),
        });
        let attributes = [
            ("begin", list(&self.begin)),
            ("end", list(&self.end)),
            ("dur", self.dur.map(clock)),
            ("repeatCount", self.repeat_halves.map(|halves| finite(halves, (halves as f64 / 2.0).to_string()))),
            ("repeatDur", self.repeat_dur.map(clock)),
            ("min", self.min.map(clock)),
            ("max", self.max.map(clock)),
            ("restart", restart.map(str::to_owned)),
            ("endsync", endsync),
        ];
        attributes.into_iter().filter_map(|(name, value)| Some((name, value?)))
    }
}

impl Display for Element {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let tag = match self.kind {
            Kind::Image => "img",
            Kind::Clip(tag, _) => tag,
            Kind::Set => "set",
            Kind::Seq => "seq",
            Kind::Par => "par",
            Kind::Excl(_) => "excl",
        };
        write!(f, r#"<{tag} id="e{}""#, self.id)?;
        for (name, value) in self.timing_attributes() {
            write!(f, r#" {name}="{value}""#)?;
        }
        let mut children: Vec<_> = self.children.iter().map(Element::to_string).collect();
        if self.written_backwards {
            children.reverse();
        }
        let content = children.concat();
        match self.kind {
            Kind::Image => write!(f, r#" src="a.png"/>"#),
            Kind::Clip(_, length) if content.is_empty() => write!(f, r#" src="a.mp4" clipEnd="{length}s"/>"#),
            Kind::Clip(_, length) => write!(f, r#" src="a.mp4" clipEnd="{length}s">{content}</{tag}>"#),
            Kind::Set => write!(f, r#" attributeName="left" to="1"/>"#),
            Kind::Seq | Kind::Par | Kind::Excl(Peers::Stop) => write!(f, ">{content}</{tag}>"),
            Kind::Excl(peers) => {
                let peers = format!("{peers:?}").to_lowercase();
                write!(f, r#"><priorityClass peers="{peers}">{content}</priorityClass></excl>"#)
            }
        }
    }
}
