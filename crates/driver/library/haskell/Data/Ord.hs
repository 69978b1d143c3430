{-# LANGUAGE NoImplicitPrelude #-}
module Data.Ord
  ( Ord (..), Ordering (..), Down (..), comparing
  )
where

import GHC.Internal.Base

newtype Down a = Down a deriving (Eq)

instance Ord a => Ord (Down a) where compare (Down x) (Down y) = compare y x

comparing :: Ord b => (a -> b) -> a -> a -> Ordering
comparing key x y = compare (key x) (key y)
