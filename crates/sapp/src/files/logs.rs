//! Appending to logs, and archiving those that are full.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::storage::Storage;
use super::text::{Encoding, TextFile, one_line};

const KIBIBYTE: u64 = 1024;

pub(crate) struct Logs {
    storage: Rc<dyn Storage>,
    /// By path, so that a log is not read again for each line.
    encodings: BTreeMap<String, Encoding>,
}

impl Logs {
    pub fn new(storage: Rc<dyn Storage>) -> Self {
        Self { storage, encodings: BTreeMap::new() }
    }

    /// Adds a line to a log in the profile folder. A log that has reached `max_kibibytes` is
    /// archived first, unless that is 0.
    pub fn append(&mut self, name: &str, max_kibibytes: u32, line: &str) -> Result<(), String> {
        let path = self.storage.in_profile(name);
        let length = self.storage.length(&path).unwrap_or(0);
        let is_full = max_kibibytes > 0 && length >= u64::from(max_kibibytes) * KIBIBYTE;
        if is_full {
            self.storage.save(&self.archive_path(&path), self.storage.load(&path)?)?;
        }
        if is_full || length == 0 {
            let mut file = TextFile::decode(&[], Encoding::Utf16Le);
            file.insert(0, line);
            self.encodings.remove(&path);
            return self.storage.save(&path, file.encode());
        }
        let encoding = self.encoding_of(&path)?;
        self.storage.append(&path, &encoding.encode(&format!("{}\r\n", one_line(line))))
    }

    fn encoding_of(&mut self, path: &str) -> Result<Encoding, String> {
        if let Some(&encoding) = self.encodings.get(path) {
            return Ok(encoding);
        }
        let encoding = Encoding::of(&self.storage.load(path)?).unwrap_or(Encoding::Utf16Le);
        self.encodings.insert(path.into(), encoding);
        Ok(encoding)
    }

    /// `log.1.log`, or the first such name that is free.
    fn archive_path(&self, path: &str) -> String {
        let stem = path.strip_suffix(".log").unwrap_or(path);
        let mut candidates = (1..).map(|number: u32| format!("{stem}.{number}.log"));
        candidates.find(|path| self.storage.length(path).is_none()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::MemoryStorage;

    #[test]
    fn a_log_keeps_its_encoding_until_it_is_archived() {
        let storage = Rc::new(MemoryStorage::default());
        let almost_full = "x".repeat(1022);
        storage.save(r"cg\a.log", almost_full.clone().into()).unwrap();
        let mut logs = Logs::new(storage.clone());
        logs.append("a.log", 1, "b").unwrap();
        logs.append("a.log", 1, "c").unwrap();
        assert_eq!(storage.load(r"cg\a.1.log").unwrap(), (almost_full + "b\r\n").as_bytes());
        assert_eq!(storage.load(r"cg\a.log").unwrap(), b"\xFF\xFEc\0\r\0\n\0");
    }
}
