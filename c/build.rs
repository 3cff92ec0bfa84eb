//! Tells the compiler and the linker that this is the shared library.

fn main() {
    println!("cargo::rustc-cfg=shared");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libhuff.so");
        // HDF5 unloads its plugins whenever it is closed, which would lose the memory that is kept.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
