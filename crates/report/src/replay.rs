//! Recorded games, and the page that plays them back. The page needs no other file.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Recordings of failures are kept first.
const MAX_RECORDINGS: usize = 40;
const PAGE: &str = include_str!("page.html");

/// Lengths are in tenths of a world unit, which keeps the page small.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Recording {
    #[doc(hidden)]
    pub title: String,
    #[doc(hidden)]
    pub has_failed: bool,
    /// Each map's faces that look up, lowest first: three corners' x and y, then the height.
    #[doc(hidden)]
    pub maps: BTreeMap<String, Vec<[i32; 7]>>,
    #[doc(hidden)]
    pub frames: Vec<Frame>,
    #[doc(hidden)]
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Frame {
    pub tick: u64,
    pub map: String,
    pub game: String,
    pub players: Vec<Figure>,
    /// What each is, then its x and y.
    pub objects: Vec<(char, i32, i32)>,
    /// The x and y of the corners of the box around each primitive.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub solids: Vec<[[i32; 2]; 8]>,
    /// Red, green and blue.
    pub background: [u8; 3],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Figure {
    pub name: String,
    /// `red`, `blue`, or `none` in a free-for-all.
    pub team: String,
    pub score: i32,
    /// x, y, and the heading in degrees. The dead have none.
    pub at: Option<[i32; 3]>,
}

/// A line beside the map.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    pub tick: u64,
    pub kind: String,
    pub text: String,
}

pub fn page(mut recordings: Vec<Recording>) -> String {
    recordings.sort_by_key(|it| !it.has_failed);
    let left_out = recordings.len().saturating_sub(MAX_RECORDINGS);
    recordings.truncate(MAX_RECORDINGS);
    let maps: BTreeMap<_, _> =
        recordings.iter_mut().flat_map(|it| std::mem::take(&mut it.maps)).collect();
    let data = serde_json::json!({ "maps": maps, "recordings": recordings, "left_out": left_out });
    // With no `<` in it, no name can end the element that holds the data.
    PAGE.replace("{{data}}", &data.to_string().replace('<', "\\u003c"))
}
