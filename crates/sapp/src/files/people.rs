//! The files of admins, bans and aliases.
//!
//! Names may hold the separator, so lines that start with one are read from the right.

use std::net::Ipv4Addr;

use ipnet::Ipv4Net;
use md5::{Digest, Md5};

use super::row::Row;
use super::text::Encoding;
use crate::clock;

const NO_REASON: &str = "-";

/// The hex MD5 that admins.txt holds and the remote console is sent.
pub(crate) fn password_hash(password: &str) -> String {
    let digest = Md5::digest(sappsim_halo::text::to_ansi(password));
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// `1.2.3.0/24`, or one address.
pub(crate) fn parse_range(text: &str) -> Option<Ipv4Net> {
    text.trim().parse().ok().or_else(|| text.trim().parse::<Ipv4Addr>().ok().map(Ipv4Net::from))
}

fn parse_level(text: &str) -> Option<i8> {
    text.trim().parse().ok().filter(|level| (-1..=4).contains(level))
}

/// Splits into `N` fields, of which only the first may hold the separator.
fn from_right<const N: usize>(line: &str, separator: char) -> Option<[&str; N]> {
    let mut fields: [&str; N] = line.rsplitn(N, separator).collect::<Vec<_>>().try_into().ok()?;
    fields.reverse();
    Some(fields)
}

/// An admin who logs in with a name and a password.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Account {
    pub name: String,
    /// In lower case.
    pub password_hash: String,
    pub level: i8,
}

impl Row for Account {
    const FILE: &str = r"sapp\admins.txt";
    const IS_SHARED: bool = true;
    const FORM: &str = "name:MD5 of the password:level";
    const STARTS_WITH_NAME: bool = true;

    fn parse(line: &str) -> Result<Self, Option<String>> {
        let [name, hash, level] = from_right(line, ':').ok_or(None)?;
        let hash =
            Some(hash.trim()).filter(|it| it.len() == 32 && u128::from_str_radix(it, 16).is_ok());
        Ok(Self {
            name: name.into(),
            password_hash: hash.ok_or(None)?.to_lowercase(),
            level: parse_level(level).ok_or(None)?,
        })
    }

    fn to_line(&self) -> String {
        format!("{}:{}:{}", self.name, self.password_hash, self.level)
    }
}

/// An admin who is known by their CD key.
#[derive(Clone, Debug)]
pub(crate) struct KeyAdmin {
    pub name: String,
    pub number: u32,
    pub key_hash: String,
    pub level: i8,
    /// With none, any address will do.
    pub ranges: Vec<Ipv4Net>,
}

impl KeyAdmin {
    pub fn is(&self, key_hash: &str, ip: Ipv4Addr) -> bool {
        self.key_hash.eq_ignore_ascii_case(key_hash)
            && (self.ranges.is_empty() || self.ranges.iter().any(|range| range.contains(&ip)))
    }

    fn from_fields([name, number, key_hash, level]: [&str; 4], ranges: &str) -> Option<Self> {
        let ranges = ranges.split([',', ';', ' ']).filter(|range| !range.is_empty());
        Some(Self {
            name: name.into(),
            number: number.trim().parse().ok()?,
            key_hash: key_hash.trim().into(),
            level: parse_level(level)?,
            ranges: ranges.map(parse_range).collect::<Option<_>>()?,
        })
    }
}

impl Row for KeyAdmin {
    const FILE: &str = r"sapp\users.txt";
    const IS_SHARED: bool = true;
    const FORM: &str = "name:number:CD key hash:level:IP ranges";
    const STARTS_WITH_NAME: bool = true;

    fn parse(line: &str) -> Result<Self, Option<String>> {
        let with_ranges = || {
            let (fields, ranges) = line.rsplit_once(':')?;
            Self::from_fields(from_right(fields, ':')?, ranges)
        };
        with_ranges().or_else(|| Self::from_fields(from_right(line, ':')?, "")).ok_or(None)
    }

    fn to_line(&self) -> String {
        let ranges: Vec<_> = self.ranges.iter().map(Ipv4Net::to_string).collect();
        format!(
            "{}:{}:{}:{}:{}",
            self.name,
            self.number,
            self.key_hash,
            self.level,
            ranges.join(",")
        )
    }
}

#[derive(Clone, Debug)]
pub(crate) struct IpBan {
    pub name: String,
    pub range: Ipv4Net,
    pub reason: String,
    /// A Unix time.
    pub until: Option<i64>,
}

impl Row for IpBan {
    const FILE: &str = r"sapp\ipbans.txt";
    const IS_SHARED: bool = true;
    const FORM: &str = "name:IP/mask:reason:expiry";
    const STARTS_WITH_NAME: bool = true;

    fn parse(line: &str) -> Result<Self, Option<String>> {
        let (fields, expiry) = line.rsplit_once(':').ok_or(None)?;
        let fields: Vec<_> = fields.split(':').collect();
        let mut ranges = (1..fields.len()).filter_map(|at| Some((at, parse_range(fields[at])?)));
        let (position, range) = ranges.next().ok_or(None)?;
        let expiry: i128 = expiry.trim().parse().map_err(|_| None)?;
        Ok(Self {
            name: fields[..position].join(":"),
            range,
            reason: Some(fields[position + 1..].join(":"))
                .filter(|it| it != NO_REASON)
                .unwrap_or_default(),
            until: i64::try_from(expiry).ok().filter(|&time| time > 0),
        })
    }

    /// The name loses its colons, or `x:1.2.3.4` would choose whom the line bans.
    fn to_line(&self) -> String {
        format!(
            "{}:{}:{}:{}",
            self.name.replace(':', ";"),
            self.range,
            if self.reason.is_empty() { NO_REASON } else { &self.reason },
            self.until.unwrap_or(0)
        )
    }
}

/// A line of the engine's own ban list. It stays when it has run out, for the count.
#[derive(Clone, Debug)]
pub(crate) struct KeyBan {
    pub name: String,
    pub key_hash: String,
    pub count: usize,
    /// A Unix time.
    pub until: Option<i64>,
}

impl KeyBan {
    pub fn is_of(&self, key_hash: &str) -> bool {
        self.key_hash.eq_ignore_ascii_case(key_hash)
    }
}

impl Row for KeyBan {
    const FILE: &str = "banned.txt";
    const HEADING: &str = "# Name, CD key hash, ban count, ban end date\r\r\n";
    const ENCODING: Encoding = Encoding::Ansi;
    const FORM: &str = "name,CD key hash,count,YYYY-MM-DD hh:mm:ss or --";
    const STARTS_WITH_NAME: bool = true;

    fn file(ban_suffix: &str) -> String {
        format!("banned{ban_suffix}.txt")
    }

    fn parse(line: &str) -> Result<Self, Option<String>> {
        let [name, key_hash, count, end] = from_right(line, ',').ok_or(None)?;
        Ok(Self {
            name: name.into(),
            key_hash: key_hash.trim().into(),
            count: count.trim().parse().map_err(|_| None)?,
            until: (end.trim() != "--").then(|| clock::parse_date(end).ok_or(None)).transpose()?,
        })
    }

    fn to_line(&self) -> String {
        let end = self.until.map_or("--".into(), clock::date_text);
        format!("{},{},{},{end}", self.name, self.key_hash, self.count)
    }
}

/// The names under which one CD key has played.
#[derive(Clone, Debug)]
pub(crate) struct Aliases {
    pub key_hash: String,
    pub names: Vec<String>,
}

impl Aliases {
    pub fn is_of(&self, key_hash: &str) -> bool {
        self.key_hash.eq_ignore_ascii_case(key_hash)
    }
}

impl Row for Aliases {
    const FILE: &str = r"sapp\alias.txt";
    const FORM: &str = "CD key hash:name:name...";

    fn parse(line: &str) -> Result<Self, Option<String>> {
        let (key_hash, names) = line.split_once(':').ok_or(None)?;
        let names = names.split(':').filter(|name| !name.is_empty()).map(String::from).collect();
        Ok(Self { key_hash: key_hash.trim().into(), names })
    }

    fn to_line(&self) -> String {
        format!("{}:{}", self.key_hash, self.names.join(":"))
    }
}
