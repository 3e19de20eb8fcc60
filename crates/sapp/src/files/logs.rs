//! SAPP's log and the engine's, and their rotation.

use super::text::{Encoding, TextFile, one_line};
use crate::{Server, clock};

const KIBIBYTE: u64 = 1024;

impl Server {
    /// Adds a line to SAPP's log, if it is on.
    pub(crate) fn log(&self, kind: &str, text: impl std::fmt::Display) {
        let settings = self.settings();
        if settings.log {
            let (name, limit) = (format!(r"sapp\{}.log", settings.log_name), settings.log_rotation);
            drop(settings);
            let line = format!("{}  {kind:16} {text}", clock::date_text(self.unix_time()));
            self.append_to_log(&name, limit, &line);
        }
    }

    /// Adds a line to the engine's log, if it is on. Only CE has one.
    pub(crate) fn engine_log(&self, kind: &str, text: impl std::fmt::Display) {
        let settings = self.engine_settings.borrow();
        if settings.sv_log_enabled && self.is_custom_edition() {
            let (name, limit) = (settings.sv_log_file.clone(), settings.sv_log_rotation_threshold);
            drop(settings);
            self.append_to_log(
                &name,
                limit,
                &format!("{}\t{kind}\t{text}", clock::date_text(self.unix_time())),
            );
        }
    }

    fn append_to_log(&self, name: &str, kibibytes: u32, line: &str) {
        let path = format!(r"{}\{name}", self.storage.profile());
        if let Err(reason) = self.try_append(&path, u64::from(kibibytes) * KIBIBYTE, line) {
            self.print(reason);
        }
    }

    fn try_append(&self, path: &str, limit: u64, line: &str) -> Result<(), String> {
        let length = self.storage.length(path).unwrap_or(0);
        let is_full = limit > 0 && length >= limit;
        if is_full {
            self.storage.save(&self.archive_path(path), self.storage.load(path)?)?;
        }
        if is_full || length == 0 {
            let mut file = TextFile::decode(&[], Encoding::Utf16Le);
            file.insert(0, line);
            self.store().log_encodings.remove(path);
            return self.storage.save(path, file.encode());
        }
        let known = self.store().log_encodings.get(path).copied();
        let encoding = match known {
            Some(encoding) => encoding,
            None => Encoding::of(&self.storage.load(path)?).unwrap_or(Encoding::Utf16Le),
        };
        self.store().log_encodings.insert(path.into(), encoding);
        self.storage.append(path, &encoding.encode(&format!("{}\r\n", one_line(line))))
    }

    /// `log.1.log`, or the first such name that is free.
    fn archive_path(&self, path: &str) -> String {
        let stem = path.strip_suffix(".log").unwrap_or(path);
        let mut candidates = (1..).map(|number: u32| format!("{stem}.{number}.log"));
        candidates.find(|path| self.storage.length(path).is_none()).unwrap_or_default()
    }
}
