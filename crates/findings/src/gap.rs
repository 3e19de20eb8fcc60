//! Answers that sappsim has made up or lacked, on which a script's error may depend.

use crate::{Finding, Kind};

/// A sort of answer that a real server might not have given. Each can be given another way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    /// Memory that is not simulated reads as 0, or else as 1.
    Memory,
    /// An unknown signature is not found, or else it is.
    Signature,
    /// A tag of a class that the stand-in maps lack is not found, or else it is.
    Tag,
    /// A native function returns 0 or NULL, or else 1 or a pointer.
    NativeCall,
    /// A shell command that is not run prints nothing and makes no file, or else it does.
    Shell,
    /// A file is missing, or else it is there and empty.
    File,
    /// Something that is not emulated has done nothing. There is no other way to answer that.
    Effect,
    /// A made-up tag is a copy of one stock tag, or else of another.
    MadeUpTag,
    /// On a stand-in, an ID that was kept from the last map names no object, or else it does.
    Scenery,
}

/// A gap that a script had met before it failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Suspect {
    pub gap: Gap,
    /// What the script lacked, in words. For a file, its name.
    pub what: String,
    /// Where a file was looked for.
    pub searched: Vec<String>,
    /// Whether it was met in the very call that failed.
    pub is_recent: bool,
}

impl Suspect {
    /// What `failure` becomes once it is known to depend on this.
    pub fn explain(&self, failure: Finding) -> Finding {
        let Self { what, searched, .. } = self;
        let error = failure.message.lines().next().unwrap_or_default().trim_end_matches(':');
        let (kind, message) = match self.gap {
            Gap::File => {
                let searched = searched.join(", ");
                let message =
                    format!("'{what}' was not found, hence: {error}; searched: {searched}");
                (Kind::MissingFile, message)
            }
            Gap::MadeUpTag | Gap::Scenery => (
                Kind::DependsOnMadeUpData,
                format!("{error}; this depends on {what}, which we made up"),
            ),
            _ => (Kind::AfterUnsupported, format!("{error}; this may only be for want of {what}")),
        };
        failure.turned_into(kind, message)
    }
}
