//! `serve` loses nothing: on a full disk, in a read-only folder, beside a second writer, or when it is stopped.
#![cfg(unix)]

use std::fs::{self, OpenOptions, Permissions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::served::Served;
use crate::support::Folder;

const NOBODY: u32 = 65534;

/// A server whose script has `functions`, and `put`, which gives what the first failing call has given.
fn server_with(functions: &str, files: &[(&str, &str)]) -> Folder {
    let script = format!(
        "api_version = '1.12.0.0' function OnScriptLoad() end
        function put(path, mode, text)
          local file, message = io.open(path, mode)
          if not file then return message end
          local _, of_write = file:write(text)
          local _, of_close = file:close()
          return of_write or of_close or 'written'
        end
        function Put(path, mode, size) cprint('put: ' .. put(path, mode, ('x'):rep(size or 1))) end
        {functions}"
    );
    let own = [("sapp/init.txt", "lua 1\nlua_load mod"), ("sapp/lua/mod.lua", &script)];
    Folder::with(&[&own, files].concat())
}

impl Served {
    fn type_in(&mut self, line: &str) {
        writeln!(self.child.stdin.as_mut().unwrap(), "{line}").unwrap();
    }

    fn put(&mut self, arguments: &str) -> String {
        self.type_in(&format!("lua_call mod Put {arguments}"));
        self.await_line("put: ")
    }
}

#[test]
fn a_full_disk_is_an_error_and_destroys_nothing() {
    let big = "b".repeat(200_000);
    let rotate = "function Rotate() assert(os.rename('big.txt', 'big.bak')) end";
    let folder = server_with(rotate, &[("big.txt", &big), ("kept.txt", "old")]);
    let mut limited = Command::new("sh");
    limited.args(["-c", r#"ulimit -f 100 && exec "$0" "$@""#, env!("CARGO_BIN_EXE_sappsim")]);
    let mut served = Served::start_by(limited, &folder);
    served.command("lua_call mod Rotate");
    assert_eq!(served.put("big.txt w 3"), "put: written");
    assert_eq!(served.put("big.bak a"), "put: No space left on device");
    assert_eq!(served.put("kept.txt w 200000"), "put: No space left on device");
    served.await_line("kept.txt: No space left on device");
    assert_eq!(
        ["big.bak", "big.txt", "kept.txt"].map(|it| folder.read(it)),
        [big.as_bytes(), b"xxx", b"old"]
    );
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 4, "no draft is left");
}

#[test]
fn a_second_writers_lines_are_kept() {
    let functions =
        "function Hold() held = io.open('log.txt', 'a') end function Add() held:write('held ') end";
    let folder = server_with(functions, &[("log.txt", "old ")]);
    let path = folder.0.path().join("log.txt");
    let add = |text: &str| {
        OpenOptions::new().append(true).open(&path).unwrap().write_all(text.as_bytes()).unwrap()
    };
    let mut served = Served::start(&folder);
    served.command("lua_call mod Hold");
    add("one ");
    served.command("lua_call mod Add");
    add("two ");
    served.command("lua_call mod Hold\nlua_call mod Put log.txt a");
    assert_eq!(folder.read("log.txt"), b"old one held two x");
}

#[test]
fn an_append_neither_reads_nor_replaces_the_file() {
    const LENGTH: u64 = 1 << 30;
    let folder = server_with("", &[]);
    let log = fs::File::create(folder.0.path().join("log.txt")).unwrap();
    log.set_len(LENGTH).unwrap();
    assert_eq!(Served::start(&folder).put("log.txt a 5"), "put: written");
    assert_eq!(log.metadata().unwrap().len(), LENGTH + 5);
}

#[test]
fn a_read_only_folder_refuses_and_sapp_keeps_its_changes_until_they_can_be_saved() {
    let folder = server_with("", &[]);
    let set_mode = |mode| {
        for name in ["", "sapp"] {
            fs::set_permissions(folder.0.path().join(name), Permissions::from_mode(mode)).unwrap();
        }
    };
    // Root may write anywhere, and another user may not reach the build folder.
    let copy = folder.0.path().join("sappsim");
    assert!(
        Command::new("cp")
            .arg(env!("CARGO_BIN_EXE_sappsim"))
            .arg(&copy)
            .status()
            .unwrap()
            .success()
    );
    let mut program = Command::new(&copy);
    program.current_dir(folder.0.path());
    if copy.metadata().unwrap().uid() == 0 {
        program.uid(NOBODY).gid(NOBODY);
    }
    set_mode(0o555);
    let mut served = Served::start_by(program, &folder);
    assert_eq!(served.put("new.txt w"), "put: new.txt: Permission denied");
    served.command("admin_add_manually Ada one 1\nadmin_add_manually Bob two 2");
    served.type_in("admin_list");
    served.await_line("Ada, level 1");
    served.await_line("Bob, level 2");
    set_mode(0o777);
    served.command("admin_add_manually Cleo three 3");
    let admins = sappsim::files::read_text(&folder.0.path().join("sapp/admins.txt")).unwrap();
    assert_eq!(admins.lines().map(|it| &it[..3]).collect::<Vec<_>>(), ["Ada", "Bob", "Cle"]);
}

#[test]
fn odd_names_are_saved_and_no_link_is_taken_for_a_draft() {
    let outside = Folder::with(&[("victim", "safe")]);
    let folder = server_with("", &[]);
    symlink(outside.0.path().join("victim"), folder.0.path().join(".a.txt.saving")).unwrap();
    let mut served = Served::start(&folder);
    assert_eq!([served.put("a.txt w"), served.put("\"log 12:30.txt\" w")], ["put: written"; 2]);
    assert_eq!([folder.read("a.txt"), folder.read("log 12:30.txt")], [b"x"; 2]);
    assert_eq!(outside.read("victim"), b"safe");
}

#[test]
fn a_hangup_unloads_the_scripts() {
    let folder = server_with("function OnScriptUnload() put('last.txt', 'w', 'bye') end", &[]);
    let mut served = Served::start(&folder);
    served.signal("HUP");
    assert_eq!(served.child.wait().unwrap().code(), Some(0));
    assert_eq!(folder.read("last.txt"), b"bye");
}

#[test]
fn a_stall_keeps_what_was_closed_and_leaves_a_rewrite_undone() {
    let stall = "function Stall()
      put('done.txt', 'w', 'new')
      local half = io.open('half.txt', 'w') half:write('ne') half:flush()
      string.find(('a'):rep(60), ('a-'):rep(30) .. 'b')
    end";
    let folder = server_with(stall, &[("done.txt", "old"), ("half.txt", "old")]);
    let mut impatient = Command::new("sh");
    impatient.args(["-c", r#"exec "$0" "$@" --timeout 1"#, env!("CARGO_BIN_EXE_sappsim")]);
    let mut served = Served::start_by(impatient, &folder);
    served.type_in("lua_call mod Stall");
    assert_eq!(served.child.wait().unwrap().code(), Some(1));
    assert_eq!([folder.read("done.txt"), folder.read("half.txt")], [b"new", b"old"]);
}

#[test]
fn a_scripts_rewrite_is_whole_at_every_moment_and_after_a_kill() {
    const LENGTH: usize = 100_000;
    let rewrite = "local letter function Rewrite()
      letter = letter == 'b' and 'a' or 'b'
      local file = io.open('data.txt', 'w')
      for _ = 1, 1000 do file:write(letter:rep(100)) end
      file:close()
      timer(1, 'Rewrite')
    end";
    let folder = server_with(rewrite, &[("data.txt", &"a".repeat(LENGTH))]);
    let whole_letter = || {
        let bytes = folder.read("data.txt");
        assert!(bytes.len() == LENGTH && bytes.iter().all(|&it| it == bytes[0]));
        bytes[0]
    };
    let mut served = Served::start(&folder);
    served.command("lua_call mod Rewrite");
    for letter in b"abababab" {
        while whole_letter() != *letter {
            assert!(served.child.try_wait().unwrap().is_none());
        }
    }
    drop(served);
    whole_letter();
}
