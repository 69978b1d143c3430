{-# LANGUAGE NoImplicitPrelude #-}
module Data.Ord
  ( Ord (..), Ordering (..), Down (..), comparing
  )
where

import GHC.Internal.Base

newtype Down a = Down {getDown :: a} deriving (Eq)

instance Show a => Show (Down a) where showsPrec level (Down x) = showSpaced (level > 10) ["Down", showsPrec 11 x ""]
instance Ord a => Ord (Down a) where compare (Down x) (Down y) = compare y x

comparing :: Ord b => (a -> b) -> a -> a -> Ordering
comparing key x y = compare (key x) (key y)
