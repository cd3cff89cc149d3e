//! The library's tests, in one program so that they link once.

mod applications;
mod convergence;
mod declarations;
mod example_5_2;
mod families;
mod files;
mod function;
mod function_chains;
mod inclusions;
mod integral_operators;
mod laws;
mod layers;
mod model;
mod operators;
mod papers;
mod ranges;
mod recurrences;
mod reports;
mod resources;
mod runs;
mod sequence;
mod sequence_chains;
mod sets;
mod solver;
mod spaces;
mod strategies;
mod support;
mod written;

#[path = "../../examples/experiments"]
mod experiments {
    pub mod anh;
    pub mod bang_bang;
    pub mod common;
    pub mod deblur;
    pub mod owolabi_5_1;
    pub mod owolabi_5_2;
    pub mod planning;
    pub mod standard;
    pub mod thang_loan;
    pub mod van_anh;
    pub mod wu;
}
