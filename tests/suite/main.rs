//! The library's tests, in one program so that they link once.

mod example_5_2;
mod laws;
mod runs;
mod sequence;
mod spaces;
mod support;

#[path = "../../examples/experiments"]
mod experiments {
    pub mod owolabi_5_2;
}
