//! Tells the compiler and the linker that this is the shared library.

fn main() {
    println!("cargo::rustc-cfg=shared");
    println!("cargo::rerun-if-env-changed=HUFF_SONAME");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        // A package gives a name with a version. Cargo makes no file of that name, so programs that
        // link against its folder need the plain one.
        let soname = std::env::var("HUFF_SONAME").unwrap_or("libhuff.so".into());
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,{soname}");
        // HDF5 unloads its plugins whenever it is closed, which would lose the memory that is kept.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
