//! mapcycle.txt and mapvotes.txt.

use std::fmt;
use std::ops::RangeInclusive;

use super::row::Row;
use super::text::Encoding;

const ANY_COUNT: RangeInclusive<usize> = 0..=16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct CycleEntry {
    pub map: String,
    pub variant: String,
    /// The numbers of players that the game is for.
    pub players: RangeInclusive<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct VoteEntry {
    pub game: CycleEntry,
    pub label: String,
}

impl CycleEntry {
    pub fn new(map: &str, variant: &str) -> Self {
        Self { map: map.into(), variant: variant.into(), players: ANY_COUNT }
    }

    fn with_limits(map: &str, variant: &str, limits: &[&str]) -> Result<Self, Option<String>> {
        let count = |position: usize, usual: usize| match limits.get(position) {
            None | Some(&"") => Ok(usual),
            Some(text) => text.parse().map_err(|_| format!("'{text}' is not a number of players")),
        };
        let (least, most) = (count(0, *ANY_COUNT.start())?, count(1, *ANY_COUNT.end())?);
        if map.is_empty() || variant.is_empty() {
            return Err(Some("a map and a variant are needed".into()));
        }
        if least > most {
            return Err(Some(format!("at least {least} players and at most {most} fits no game")));
        }
        Ok(Self { players: least..=most, ..Self::new(map, variant) })
    }

    fn limits(&self) -> String {
        format!("{}:{}", self.players.start(), self.players.end())
    }
}

impl fmt::Display for CycleEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} on {}", self.variant, self.map)?;
        if self.players != ANY_COUNT {
            write!(f, ", for {} to {} players", self.players.start(), self.players.end())?;
        }
        Ok(())
    }
}

fn misfit<T: Row>(field_count: usize) -> Option<String> {
    // With no colon at all, it may be meant as a heading.
    (field_count > 1).then(|| format!("{field_count} fields do not fit {}", T::FORM))
}

impl Row for CycleEntry {
    const FILE: &str = r"sapp\mapcycle.txt";
    const ENCODING: Encoding = Encoding::Ansi;
    const FORM: &str = "map:variant[:min:max]";
    const IS_DOCUMENTED: bool = true;

    fn parse(line: &str) -> Result<Self, Option<String>> {
        match &line.split(':').map(str::trim).collect::<Vec<_>>()[..] {
            [map, variant, limits @ ..] if limits.len() <= 2 => {
                Self::with_limits(map, variant, limits)
            }
            fields => Err(misfit::<Self>(fields.len())),
        }
    }

    fn to_line(&self) -> String {
        format!("{}:{}:{}", self.map, self.variant, self.limits())
    }
}

impl Row for VoteEntry {
    const FILE: &str = r"sapp\mapvotes.txt";
    const FORM: &str = "map:variant:name[:min:max]";
    const IS_DOCUMENTED: bool = true;

    fn parse(line: &str) -> Result<Self, Option<String>> {
        match &line.split(':').map(str::trim).collect::<Vec<_>>()[..] {
            [map, variant, label, limits @ ..] if limits.len() <= 2 => Ok(Self {
                game: CycleEntry::with_limits(map, variant, limits)?,
                label: (*label).into(),
            }),
            fields => Err(misfit::<Self>(fields.len())),
        }
    }

    fn to_line(&self) -> String {
        format!("{}:{}:{}:{}", self.game.map, self.game.variant, self.label, self.game.limits())
    }
}
