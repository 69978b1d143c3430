{-# LANGUAGE LinearTypes, NoImplicitPrelude #-}
module Data.Ord.Linear
  ( Eq (..), Ord (..), Ordering (..), max, min
  )
where

import GHC.Internal.Base hiding (Eq (..), Ord (..), (&&), not)
import qualified GHC.Internal.Base as Base
import Data.Bool.Linear
import Data.Unrestricted.Linear

infix 4 ==, /=, <, <=, >, >=

class Eq a where
  (==), (/=) :: a %1 -> a %1 -> Bool
  x == y = not (x /= y)
  x /= y = not (x == y)

class Eq a => Ord a where
  compare :: a %1 -> a %1 -> Ordering
  (<), (<=), (>), (>=) :: a %1 -> a %1 -> Bool
  x < y = compare x y == LT
  x <= y = compare x y /= GT
  x > y = compare x y == GT
  x >= y = compare x y /= LT

max, min :: (Dupable a, Ord a) => a %1 -> a %1 -> a
max x y = case dup2 (x, y) of ((x1, y1), (x2, y2)) -> if x1 <= y1 then lseq x2 y2 else lseq y2 x2
min x y = case dup2 (x, y) of ((x1, y1), (x2, y2)) -> if x1 <= y1 then lseq y2 x2 else lseq x2 y2

moved :: Movable a => (a -> a -> b) -> a %1 -> a %1 -> b
moved f x y = unur (lift2 f (move x) (move y))

instance Eq () where (==) = moved (Base.==)
instance Eq Bool where (==) = moved (Base.==)
instance Eq Ordering where (==) = moved (Base.==)
instance Eq Int where (==) = moved (Base.==)
instance Eq Double where (==) = moved (Base.==)
instance Eq Char where (==) = moved (Base.==)
instance Base.Eq a => Eq (Ur a) where Ur x == Ur y = x Base.== y
instance (Eq a, Eq b) => Eq (a, b) where (a, b) == (c, d) = a == c && b == d

instance (Consumable a, Eq a) => Eq (Maybe a) where
  Just x == Just y = x == y
  Nothing == Nothing = True
  x == y = lseq (x, y) False

instance (Consumable a, Eq a) => Eq [a] where
  [] == [] = True
  (x : xs) == (y : ys) = x == y && xs == ys
  xs == ys = lseq (xs, ys) False

instance Ord () where compare = moved Base.compare
instance Ord Bool where compare = moved Base.compare
instance Ord Ordering where compare = moved Base.compare
instance Ord Int where compare = moved Base.compare
instance Ord Double where compare = moved Base.compare
instance Ord Char where compare = moved Base.compare
instance Base.Ord a => Ord (Ur a) where compare (Ur x) (Ur y) = Base.compare x y
