//! 4 by 4 matrices, in GL's column-major order.

use std::array::from_fn;
use std::ops::Mul;

pub type Vector = [f32; 4];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Matrix(pub [Vector; 4]);

pub fn clamped_if(clamps: bool, color: Vector) -> Vector {
    if clamps { color.map(|channel| channel.clamp(0.0, 1.0)) } else { color }
}

pub fn dot3(a: Vector, b: Vector) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn dot4(a: Vector, b: Vector) -> f32 {
    dot3(a, b) + a[3] * b[3]
}

pub fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0], 0.0]
}

/// The xyz of `vector` at unit length, or zero; w is kept.
pub fn normalize3(vector: Vector) -> Vector {
    let length = dot3(vector, vector).sqrt();
    let scale = if length > 0.0 { 1.0 / length } else { 0.0 };
    [vector[0] * scale, vector[1] * scale, vector[2] * scale, vector[3]]
}

impl Matrix {
    pub const IDENTITY: Self = Self::scaling([1.0; 3]);

    pub const fn scaling([x, y, z]: [f32; 3]) -> Self {
        Self([[x, 0.0, 0.0, 0.0], [0.0, y, 0.0, 0.0], [0.0, 0.0, z, 0.0], [0.0, 0.0, 0.0, 1.0]])
    }

    pub fn from_elements(elements: [f32; 16]) -> Self {
        Self(bytemuck::cast(elements))
    }

    pub fn elements(&self) -> [f32; 16] {
        bytemuck::cast(self.0)
    }

    pub fn rotation(degrees: f64, axis: [f64; 3]) -> Self {
        let length = axis.iter().map(|each| each * each).sum::<f64>().sqrt();
        if length == 0.0 {
            return Self::IDENTITY;
        }
        let [x, y, z] = axis.map(|each| each / length);
        let (s, c) = libm::sincos(degrees.to_radians());
        let t = 1.0 - c;
        Self::from_doubles([
            [x * x * t + c, y * x * t + z * s, z * x * t - y * s, 0.0],
            [x * y * t - z * s, y * y * t + c, z * y * t + x * s, 0.0],
            [x * z * t + y * s, y * z * t - x * s, z * z * t + c, 0.0],
            [0.0, 0.0, 0.0, 1.0],
        ])
    }

    pub fn orthographic([left, right, bottom, top, near, far]: [f64; 6]) -> Self {
        let (width, height, depth) = (right - left, top - bottom, far - near);
        Self::from_doubles([
            [2.0 / width, 0.0, 0.0, 0.0],
            [0.0, 2.0 / height, 0.0, 0.0],
            [0.0, 0.0, -2.0 / depth, 0.0],
            [-(right + left) / width, -(top + bottom) / height, -(far + near) / depth, 1.0],
        ])
    }

    pub fn frustum([left, right, bottom, top, near, far]: [f64; 6]) -> Self {
        let (width, height, depth) = (right - left, top - bottom, far - near);
        Self::from_doubles([
            [2.0 * near / width, 0.0, 0.0, 0.0],
            [0.0, 2.0 * near / height, 0.0, 0.0],
            [(right + left) / width, (top + bottom) / height, -(far + near) / depth, -1.0],
            [0.0, 0.0, -2.0 * far * near / depth, 0.0],
        ])
    }

    fn from_doubles(columns: [[f64; 4]; 4]) -> Self {
        Self(columns.map(|column| column.map(|element| element as f32)))
    }

    pub fn row(&self, index: usize) -> Vector {
        self.0.map(|column| column[index])
    }

    pub fn transposed(&self) -> Self {
        Self(from_fn(|index| self.row(index)))
    }

    #[inline]
    pub fn transform(&self, [x, y, z, w]: Vector) -> Vector {
        let [a, b, c, d] = &self.0;
        from_fn(|row| a[row] * x + b[row] * y + c[row] * z + d[row] * w)
    }

    /// The row vector `plane` times this matrix.
    pub fn transform_row(&self, plane: Vector) -> Vector {
        self.0.map(|column| dot4(column, plane))
    }

    /// By 2 by 2 minors. A singular matrix, whose inverse GL leaves undefined, gives the identity.
    pub fn inverse(&self) -> Self {
        let [a, b, c, d] = self.0.map(|column| column.map(f64::from));
        let minors = |p: [f64; 4], q: [f64; 4]| {
            [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)].map(|(i, j)| p[i] * q[j] - p[j] * q[i])
        };
        // The vector whose dot product with any x is the determinant of the columns x, v and the pair behind `m`.
        let cofactors = |v: [f64; 4], m: [f64; 6]| {
            [
                v[1] * m[5] - v[2] * m[4] + v[3] * m[3],
                v[2] * m[2] - v[0] * m[5] - v[3] * m[1],
                v[0] * m[4] - v[1] * m[2] + v[3] * m[0],
                v[1] * m[1] - v[0] * m[3] - v[2] * m[0],
            ]
        };
        let (left, right) = (minors(a, b), minors(c, d));
        let rows = [cofactors(b, right), cofactors(a, right), cofactors(d, left), cofactors(c, left)];
        let determinant: f64 = (0..4).map(|index| a[index] * rows[0][index]).sum();
        if determinant == 0.0 {
            return Self::IDENTITY;
        }
        let scales = [1.0, -1.0, 1.0, -1.0].map(|sign| sign / determinant);
        Self::from_doubles(from_fn(|column| from_fn(|row| rows[row][column] * scales[row])))
    }
}

impl Mul for &Matrix {
    type Output = Matrix;

    #[inline]
    fn mul(self, right: Self) -> Matrix {
        Matrix(from_fn(|column| self.transform(right.0[column])))
    }
}

#[cfg(test)]
mod tests {
    use super::Matrix;

    #[test]
    fn a_matrix_times_its_inverse_is_the_identity() {
        let matrix = &Matrix::frustum([-1.0, 2.0, -3.0, 1.0, 1.0, 9.0]) * &Matrix::rotation(40.0, [1.0, 2.0, 3.0]);
        let product = &matrix * &matrix.inverse();
        for (actual, expected) in product.elements().into_iter().zip(Matrix::IDENTITY.elements()) {
            assert!((actual - expected).abs() < 1e-5, "{product:?}");
        }
    }

    #[test]
    fn a_quarter_turn_about_z_takes_x_to_y() {
        let [x, y, z, w] = Matrix::rotation(90.0, [0.0, 0.0, 2.0]).transform([1.0, 0.0, 0.0, 1.0]);
        assert!(x.abs() < 1e-7);
        assert_eq!([y, z, w], [1.0, 0.0, 1.0]);
    }
}
