//! The kinds of value that settings have.

use std::fmt::{self, Display};

use crate::clock::duration_text;
use crate::syntax;

pub(crate) trait Value: Default + Display {
    /// The value that `words` give a setting which has this one now. There is at least one word.
    fn read(&self, words: &[&str]) -> Option<Self>;
}

impl Value for bool {
    fn read(&self, words: &[&str]) -> Option<Self> {
        syntax::boolean(words[0])
    }
}

impl Value for String {
    fn read(&self, words: &[&str]) -> Option<Self> {
        Some(words.join(" "))
    }
}

impl Value for f32 {
    fn read(&self, words: &[&str]) -> Option<Self> {
        words[0].parse().ok().filter(|number: &f32| number.is_finite())
    }
}

macro_rules! parsed_values {
    ($($kind:ty),*) => {$(
        impl Value for $kind {
            fn read(&self, words: &[&str]) -> Option<Self> {
                words[0].parse().ok()
            }
        }
    )*};
}
parsed_values!(char, u16, u32, i32);

/// Declares a wrapper with the way that it is read and the way that it is shown.
macro_rules! value {
    ($(#[$doc:meta])* $name:ident($inner:ty), |$words:ident| $read:expr, |$own:ident| $show:expr) => {
        $(#[$doc])*
        #[derive(Default)]
        pub(crate) struct $name(pub $inner);

        impl Value for $name {
            fn read(&self, $words: &[&str]) -> Option<Self> {
                $read.map(Self)
            }
        }

        impl Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let $own = &self.0;
                write!(f, "{}", $show)
            }
        }
    };
}

value!(
    /// `90`, or like `1m30s`.
    Seconds(u64),
    |words| words[0].parse().ok().or_else(|| syntax::duration(words[0])),
    |seconds| duration_text(*seconds)
);
value!(
    /// Up to four lengths of ban, in seconds; 0 is for ever.
    Penalties(Vec<u64>),
    |words| words.iter().map(|it| syntax::duration(it)).collect::<Option<Vec<_>>>().filter(|it| it.len() <= 4),
    |lengths| lengths.iter().copied().map(duration_text).collect::<Vec<_>>().join(" ")
);

impl Penalties {
    /// The length of the ban for a key that has had `earlier_bans`. `None` is for ever.
    pub fn seconds_after(&self, earlier_bans: usize) -> Option<u64> {
        self.0.get(earlier_bans).copied().filter(|&seconds| seconds > 0)
    }
}

value!(
    /// Ticks a second.
    TickRate(f32),
    |words| 0f32.read(words).filter(|rate| (1.0..=1000.0).contains(rate)),
    |rate| rate
);
value!(
    /// A name that cannot lead out of its folder.
    FileName(String),
    |words| Some(words.join(" ")).filter(|name| !name.is_empty() && !name.contains(['/', '\\', ':'])),
    |name| name
);
value!(
    /// A console colour, or `none` for the terminal's own.
    Color(Option<u8>),
    |words| if words[0] == "none" { Some(None) } else { words[0].parse().ok().map(Some) },
    |color| color.map_or("none".into(), |it| it.to_string())
);

#[derive(Clone, Copy, Default)]
pub(crate) struct Within<const LEAST: i32, const MOST: i32>(pub i32);

impl<const LEAST: i32, const MOST: i32> Value for Within<LEAST, MOST> {
    fn read(&self, words: &[&str]) -> Option<Self> {
        let number = words[0].parse().ok().or_else(|| syntax::boolean(words[0]).map(i32::from));
        number.filter(|number| (LEAST..=MOST).contains(number)).map(Self)
    }
}

impl<const LEAST: i32, const MOST: i32> Display for Within<LEAST, MOST> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Two values, of which the second stays as it is unless it is given.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pair<A, B>(pub A, pub B);

impl<A: Value, B: Value + Copy> Value for Pair<A, B> {
    fn read(&self, words: &[&str]) -> Option<Self> {
        Some(Self(
            self.0.read(words)?,
            if words.len() > 1 { self.1.read(&words[1..])? } else { self.1 },
        ))
    }
}

impl<A: Display, B: Display> Display for Pair<A, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.0, self.1)
    }
}

/// The values of `aimbot_ban`. Those that are not given stay as they are.
#[derive(Clone, Copy, Default)]
pub(crate) struct AimbotRule {
    /// With 0, aim is not watched.
    pub score: u32,
    pub kind: Within<0, 3>,
    pub minutes: u32,
}

impl Value for AimbotRule {
    fn read(&self, words: &[&str]) -> Option<Self> {
        let Pair(score, Pair(kind, minutes)) =
            Pair(self.score, Pair(self.kind, self.minutes)).read(words)?;
        Some(Self { score, kind, minutes })
    }
}

impl Display for AimbotRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.score, self.kind, self.minutes)
    }
}

/// A switch that stays on.
#[derive(Clone, Copy, Default)]
pub(crate) struct Latch(pub bool);

impl Value for Latch {
    fn read(&self, words: &[&str]) -> Option<Self> {
        self.0.read(words).map(|is_on| Self(self.0 || is_on))
    }
}

impl std::fmt::Display for Latch {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}
