//! Linear algebra on matrices that are stored column by column.

use tepui_ir::{Builder, Value};

use super::{Lowerer, Values};

pub(super) fn transpose(matrix: &[Value], rows: usize) -> Values {
    (0..rows).flat_map(|row| matrix.iter().skip(row).step_by(rows).copied()).collect()
}

/// A square matrix without one column and one row.
fn minor(matrix: &[Value], size: usize, column: usize, row: usize) -> Values {
    (0..size * size).filter(|n| n / size != column && n % size != row).map(|n| matrix[n]).collect()
}

impl Lowerer<'_> {
    /// `inner` is the number of columns on the left, and of rows on the right.
    pub(super) fn matrix_product(&mut self, left: &[Value], right: &[Value], inner: usize) -> Values {
        let rows = transpose(left, left.len() / inner);
        let mut product = Values::new();
        for column in right.chunks(inner) {
            product.extend(rows.chunks(inner).map(|row| self.builder.dot(row, column)));
        }
        product
    }

    fn cofactor(&mut self, matrix: &[Value], size: usize, column: usize, row: usize) -> Value {
        let determinant = self.determinant(&minor(matrix, size, column, row));
        if (column + row).is_multiple_of(2) { determinant } else { self.builder.neg(determinant) }
    }

    pub(super) fn determinant(&mut self, matrix: &[Value]) -> Value {
        match *matrix {
            [] => Builder::ONE,
            [only] => only,
            [a, b, c, d] => self.difference_of_products([a, d], [b, c]),
            _ => {
                let size = matrix.len().isqrt();
                let cofactors: Values = (0..size).map(|row| self.cofactor(matrix, size, 0, row)).collect();
                self.builder.dot(&matrix[..size], &cofactors)
            }
        }
    }

    pub(super) fn inverse(&mut self, matrix: &[Value]) -> Values {
        let (size, determinant) = (matrix.len().isqrt(), self.determinant(matrix));
        let scale = self.builder.reciprocal(determinant);
        let entry = |n: usize| {
            let cofactor = self.cofactor(matrix, size, n % size, n / size);
            self.builder.mul(cofactor, scale)
        };
        (0..matrix.len()).map(entry).collect()
    }

    /// Not fused, so that equal products cancel exactly.
    pub(super) fn difference_of_products(&mut self, [a, b]: [Value; 2], [c, d]: [Value; 2]) -> Value {
        let (first, second) = (self.builder.mul(a, b), self.builder.mul(c, d));
        self.builder.sub(first, second)
    }
}
