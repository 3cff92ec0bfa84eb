//! Tells the linker about the shared library.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libhuff.so");
        // HDF5 unloads its plugins whenever it is closed, which would lose the memory that is kept.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
