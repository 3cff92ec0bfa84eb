//! Who owns an output, and who may read it.
#![cfg(target_os = "linux")]

use crate::Sandbox;

#[test]
#[ignore = "needs setfacl"]
fn an_output_does_not_inherit_the_access_list_of_its_directory() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir d; setfacl -d -m u:nobody:rwx d; chmod 640 a a.huf; mkfifo -m 640 fifo");
    sandbox.ok("huff compress a d/1; huff decompress a.huf d/2; huff recover a.huf d/3");
    sandbox.ok("cat a > fifo & huff compress fifo d/4; wait");
    assert_eq!(sandbox.ok("getfacl -c d/*"), "user::rw-\ngroup::r--\nother::---\n\n".repeat(4));
    sandbox.ok("setfacl -m u:daemon:r a; huff compress a d/5");
    assert_eq!(sandbox.ok("getfacl -c d/5"), sandbox.ok("getfacl -c a"));
}

#[test]
#[ignore = "needs setfacl"]
fn an_output_from_stdin_gets_the_access_that_the_shell_would_give() {
    for list in ["o::-,g::-,u:nobody:rw", "o::-,g::r", "o::rw,g::rwx"] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!(
            "mkdir d; setfacl -d -m {list} d; umask 022; cat a > d/1; huff -o d/2 < a"
        ));
        assert_eq!(sandbox.ok("getfacl -c d/2"), sandbox.ok("getfacl -c d/1"), "{list}");
    }
    let script = "mkdir d; setfacl -d -m o::-,g::-,u:nobody:rw d; umask 022; mkfifo fifo
        cat a > fifo & huff compress fifo d/1; wait; stat -c %a d/1";
    assert_eq!(Sandbox::new().ok(script), "600\n");
}

#[test]
#[ignore = "needs strace"]
fn an_access_list_that_cannot_be_read_is_not_taken_for_none() {
    let sandbox = Sandbox::new();
    let failing = |error| {
        format!("chmod 644 a; strace -o /dev/null -e inject=fgetxattr:error={error} huff -fo b a")
    };
    let message = "b: cannot set permissions: Input/output error (os error 5)";
    sandbox.refuses(&failing("EIO"), 1, message);
    for (error, mode) in [("EACCES", "600\n"), ("EOPNOTSUPP", "644\n")] {
        assert_eq!(sandbox.ok(&format!("{}; stat -c %a b", failing(error))), mode, "{error}");
    }
}

#[test]
#[ignore = "needs root and setpriv"]
fn the_owner_is_copied_and_costs_neither_mode_nor_time() {
    let sandbox = Sandbox::new();
    let state = |name: &str| sandbox.ok(&format!("stat -c '%u:%g %a %Y' {name}"));
    sandbox.ok("chown 1234:5678 a; chmod 6754 a; touch -d @1000000000 a");
    sandbox.ok("huff compress a b.huf; huff decompress b.huf");
    assert_eq!([state("b.huf"), state("b")], ["1234:5678 6754 1000000000\n"; 2]);

    // This user may give a file away, and may not change it afterwards.
    sandbox.ok("chmod 754 a; setpriv --bounding-set=-fowner huff compress a c.huf");
    assert_eq!(state("c.huf"), "1234:5678 754 1000000000\n");

    // This one may not give it away, so another group must gain nothing, and root no set-ID file.
    sandbox.ok("chmod 6754 a; setpriv --bounding-set=-chown huff compress a d.huf");
    assert_eq!(state("d.huf"), "0:0 744 1000000000\n");
}
