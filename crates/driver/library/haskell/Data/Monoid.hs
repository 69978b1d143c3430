{-# LANGUAGE NoImplicitPrelude #-}
module Data.Monoid
  ( Monoid (..), (<>), Sum (..), Product (..), All (..), Any (..)
  )
where

import GHC.Internal.Base

newtype Sum a = Sum {getSum :: a} deriving (Eq, Ord, Show)
newtype Product a = Product {getProduct :: a} deriving (Eq, Ord, Show)
newtype All = All {getAll :: Bool} deriving (Eq, Ord, Show)
newtype Any = Any {getAny :: Bool} deriving (Eq, Ord, Show)

instance Num a => Semigroup (Sum a) where Sum x <> Sum y = Sum (x + y)
instance Num a => Monoid (Sum a) where mempty = Sum 0
instance Num a => Semigroup (Product a) where Product x <> Product y = Product (x * y)
instance Num a => Monoid (Product a) where mempty = Product 1
instance Semigroup All where All x <> All y = All (x && y)
instance Monoid All where mempty = All True
instance Semigroup Any where Any x <> Any y = Any (x || y)
instance Monoid Any where mempty = Any False
