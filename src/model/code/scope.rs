//! What an expression can see while it is evaluated.

use crate::model::space::Point;
use crate::{Error, Result};
use std::sync::Arc;

/// What a number may depend on.
#[derive(Clone, Copy, Default)]
pub struct Scope<'a> {
    pub variables: [f64; 2],
    pub inputs: &'a [f64],
    pub slots: &'a [f64],
    pub x: Option<&'a Point>,
    pub registers: &'a [Point],
}

/// Where a vector is.
#[derive(Clone)]
pub enum Source {
    X,
    Register(usize),
    Constant(Arc<Point>),
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::X, Self::X) => true,
            (Self::Register(a), Self::Register(b)) => a == b,
            (Self::Constant(a), Self::Constant(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }
}

impl Source {
    pub fn fixed(&self) -> Option<&Point> {
        if let Self::Constant(point) = self {
            Some(point)
        } else {
            None
        }
    }

    #[inline(always)]
    pub fn get<'a>(&'a self, scope: &Scope<'a>) -> Option<&'a Point> {
        match self {
            Self::X => scope.x,
            Self::Register(index) => scope.registers.get(*index),
            Self::Constant(point) => Some(point),
        }
    }

    #[inline(always)]
    pub fn read<'a>(&'a self, scope: &Scope<'a>) -> Result<&'a Point> {
        self.get(scope)
            .ok_or_else(|| Error::invalid("expression", "it depends on x, and must be a constant"))
    }
}
