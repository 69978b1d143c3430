{-# LANGUAGE GADTs, InstanceSigs, ScopedTypeVariables #-}

-- Derived contexts, signatures in instances, and arrows that only an arm knows of.
module Main where

import Data.List (sort)

data Shelf a = Shelf (Bag a) (Tag a) | Stacked (Shelf a) deriving (Eq, Show)

newtype Bag a = Bag [a] deriving Show

instance Ord a => Eq (Bag a) where
  Bag xs == Bag ys = sort xs == sort ys

data Tag a = Tag deriving (Eq, Show)

newtype Wrapped f a = Wrapped (f a) deriving Show

data Tagged a = Tagged {
  tag :: Tag a,
  count :: !Int
} deriving (Eq, Show)

instance Functor Bag where
  fmap :: forall a b. (a -> b) -> Bag a -> Bag b
  fmap f (Bag xs) = Bag (map f xs :: [b])

data Shape t where
  Number :: Shape Int
  Function :: Shape Int -> Shape (Int -> Int)

sample :: Shape t -> t
sample Number = 3
sample (Function from) = \x -> x * x + sample from

main :: IO ()
main = do
  print (Shelf (Bag "ab") Tag == Shelf (Bag "ba") Tag)
  print (Tagged Tag 1 :: Tagged (Int -> Int))
  print (fmap (`max` 2) (Bag [1, 5 :: Int]) == Bag [5, 2])
  print (sample (Function Number) 4)
  print (Wrapped (Just True))
