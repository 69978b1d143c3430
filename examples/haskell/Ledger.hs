-- A ledger in which money is neither made nor lost.
--
-- Only the three functions on `Coins` look at an amount. Everything else handles coins linearly, so a
-- transfer that credits without debiting, or that drops the money when it fails, does not type-check.
{-# LANGUAGE GADTs, LambdaCase, LinearTypes, NamedFieldPuns #-}
module Main (main) where

import Control.Monad (when)
import Data.List (intercalate, sortOn)

data Ur a where
  Ur :: a -> Ur a

infixl 1 &
(&) :: a %1 -> (a %1 -> b) %1 -> b
x & f = f x

-- A library would hide this constructor.
data Coins where
  Coins :: Int -> Coins

infixl 6 <+>
(<+>) :: Coins %1 -> Coins %1 -> Coins
Coins m <+> Coins n = Coins (m + n)

-- The amount asked for and the change, or the coins untouched if they are too few.
split :: Int -> Coins %1 -> Either Coins (Coins, Coins)
split wanted (Coins held)
  | 0 <= wanted, wanted <= held = Right (Coins wanted, Coins (held - wanted))
  | otherwise = Left (Coins held)

melt :: Coins %1 -> Ur Int
melt (Coins n) = Ur n

newtype Name = Name String
  deriving (Eq, Ord, Show)

data Ledger where
  Blank :: Ledger
  Account :: Name -> Coins %1 -> Ledger %1 -> Ledger

data Transfer = Transfer {from, to :: Name, amount :: Int}
  deriving (Eq, Show)

data Refusal = Unknown Name | TooPoor {who :: Name, asked :: Int}
  deriving (Eq, Ord, Show)

deposit :: Name -> Coins %1 -> Ledger %1 -> Ledger
deposit name coins Blank = Account name coins Blank
deposit name coins (Account owner held rest)
  | name == owner = Account owner (held <+> coins) rest
  | otherwise = Account owner held (deposit name coins rest)

withdraw :: Name -> Int -> Ledger %1 -> (Either (Ur Refusal) Coins, Ledger)
withdraw name _ Blank = (Left (Ur (Unknown name)), Blank)
withdraw name n (Account owner held rest)
  | name /= owner = withdraw name n rest & \(result, rest') -> (result, Account owner held rest')
  | otherwise = split n held & \case
      Left untouched -> (Left (Ur TooPoor {who = name, asked = n}), Account owner untouched rest)
      Right (taken, change) -> (Right taken, Account owner change rest)

settle :: [Transfer] -> Ledger %1 -> (Ur [Refusal], Ledger)
settle [] ledger = (Ur [], ledger)
settle (Transfer {from, to, amount} : later) ledger = withdraw from amount ledger & \case
  (Right coins, debited) -> settle later (deposit to coins debited)
  (Left (Ur why), same) -> settle later same & \(Ur whys, final) -> (Ur (why : whys), final)

closeBooks :: Ledger %1 -> Ur [(Name, Int)]
closeBooks Blank = Ur []
closeBooks (Account owner held rest) =
  (melt held, closeBooks rest) & \(Ur n, Ur others) -> Ur ((owner, n) : others)

main :: IO ()
main = do
  let (Ur refusals, ledger) = settle transfers (foldr open Blank opening)
      Ur closing = closeBooks ledger
      total = sum . map snd
  mapM_ print refusals
  putStrLn $ intercalate ", " [name ++ " " ++ show n | (Name name, n) <- sortOn (negate . snd) closing]
  when (total closing == total opening) $ putStrLn ("still " ++ show (total closing) ++ " in all")
  where
    (ada, ben, cleo) = (Name "Ada", Name "Ben", Name "Cleo")
    opening = [(ada, 100), (ben, 20)]
    open (name, n) ledger = deposit name (Coins n) ledger
    rent = Transfer {from = ada, to = ben, amount = 45}
    transfers = [rent, rent {to = cleo}, rent, Transfer ben cleo 5, rent {from = Name "Dan"}]
