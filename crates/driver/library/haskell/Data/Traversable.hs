{-# LANGUAGE NoImplicitPrelude #-}
module Data.Traversable
  ( Traversable (..), for, forM, mapAccumL, mapAccumR
  )
where

import GHC.Internal.Base
import Control.Monad (forM)
import Data.List (mapAccumL, mapAccumR)

for :: (Traversable t, Applicative f) => t a -> (a -> f b) -> f (t b)
for xs f = traverse f xs
